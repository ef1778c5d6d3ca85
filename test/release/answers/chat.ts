import { once } from 'node:events';
import WebSocket from 'ws';
import { serveProject } from '../../support/project.js';
import { clientOf } from '../support.js';

export async function chat(t, directory) {
  const { app, port } = await serveProject(t, directory);
  const { answers } = clientOf(t, port);
  const ada = { authorization: `Bearer ${app.context.jwt().generateSimple('ada', 1)}` };
  const connect = (path, headers = {}) => new WebSocket(`ws://127.0.0.1:${port}${path}`, { headers });

  for (const [path, message, reply] of [
    ['/chat/1', 'hello', 'ada: hello'],
    ['/sum?fail=false', '[1, 2, 3]', '6'],
  ]) {
    const socket = connect(path, ada);
    await once(socket, 'open');
    socket.send(message);
    t.equal(String((await once(socket, 'message'))[0]), reply, path);
    socket.close();
    await once(socket, 'close');
  }
  for (const [path, headers, status] of [
    ['/chat/1', {}, 401],
    ['/chat/x', ada, 400],
    ['/chat/9', ada, 404],
    ['/sum?fail=perhaps', {}, 400],
  ]) {
    await t.rejects(once(connect(path, headers), 'open'), { message: `Unexpected server response: ${status}` });
  }
  await answers('GET /chat/2', {}, 200, '0');
  await answers('GET /sum', {}, 426);
  await answers('POST /echo', { body: 'plain' }, 200, 'plain');
}
