// A thread of the app's process. It ends that process once `feather dev` has gone, even if the app never yields.
import { CLOSE_MS, DRAIN_MS } from './messages.js';

const POLL_MS = 500;

const parent = process.ppid;
const poll = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(poll);
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), DRAIN_MS + CLOSE_MS);
}, POLL_MS);
