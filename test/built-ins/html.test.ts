import t from 'tap';
import { html, Response, trustedHtml } from '../../dist/runtime/index.js';

t.test('what is put in stays text', async (t) => {
  const text = `<a b="c" d='e'>&amp;`;
  const escaped = '&lt;a b=&quot;c&quot; d=&#39;e&#39;&gt;&amp;amp;';
  t.equal(`${html`<p title="${text}">${text}</p>`}`, `<p title="${escaped}">${escaped}</p>`);
  t.equal(`${html`${{ toString: () => text } as never}`}`, escaped, 'an object cannot pass for markup');
  t.equal(`${html`${JSON.parse(JSON.stringify(html`<b>`))}`}`, '&lt;b&gt;', 'nor can what has been through JSON');
  t.throws(() => html(text as never), /is a template tag/);
  t.throws(() => html([text] as never), /is a template tag/);
});

t.test('markup is not escaped twice', async (t) => {
  const items = ['a&b', '<'].map((item) => html`<li>${item}</li>`);
  t.equal(
    `${html`<ul>${items}</ul>${[['<', [trustedHtml('<hr>')]]]}`}`,
    '<ul><li>a&amp;b</li><li>&lt;</li></ul>&lt;<hr>',
  );
});

t.test('only null, undefined and false leave nothing', async (t) => {
  t.equal(`${html`${null}${undefined}${false}|${0}|${true}|${5n}`}`, '|0|true|5');
  t.equal(`${html`content: "\2014"`}`, 'content: "\\2014"');
});

t.test('a response takes it', async (t) => {
  const res = new Response().sendHtml(html`<b>${'<'}</b>`);
  t.strictSame([res.body, res.headers.get('content-type')], ['<b>&lt;</b>', 'text/html; charset=utf-8']);
});
