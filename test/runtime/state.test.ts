import { setImmediate as turn } from 'node:timers/promises';
import t from 'tap';
import { State } from '../../dist/runtime/index.js';
import { run } from '../support/process.js';
import { deferred, throwing } from './support/app.js';

const HOLDERS = {
  withScope: (state, task) => state.withScope(task),
  withMutScope: (state, task) => state.withMutScope(task),
  async lock(state, task) {
    const guard = await state.lock();
    try {
      return await task(guard.value);
    } finally {
      guard.release();
    }
  },
};
const USERS = { ...HOLDERS, getClone: (state) => state.getClone() };
const nothing = () => {};

t.test('siblings started together take turns in order, across awaits', async (t) => {
  const state = new State({ order: [] });
  const holders = Object.values(HOLDERS);
  const numbers = Array.from({ length: 30 }, (_, index) => index);
  const add = (number) => async (value) => {
    const before = value.order;
    await turn();
    value.order = [...before, number];
    return number;
  };
  t.strictSame(await Promise.all(numbers.map((number) => holders[(number + 2) % 3](state, add(number)))), numbers);
  t.strictSame(await state.getClone(), { order: numbers });
});

for (const [outerName, outer] of Object.entries(HOLDERS)) {
  t.test(`inside ${outerName}`, async (t) => {
    const state = new State({});
    for (const [innerName, inner] of Object.entries(USERS)) {
      await t.rejects(
        outer(state, () => turn().then(() => inner(state, nothing))),
        /nested use of a State/,
        `${innerName} is refused`,
      );
    }
    await t.rejects(outer(state, throwing(new Error('boom'))), { message: 'boom' });
    t.equal(
      await outer(state, () => new State(1).withScope((value) => value)),
      1,
      'a failure releases, and another State is free',
    );
  });

  t.test(`two States taken by ${outerName} in opposite orders: one task is refused`, async (t) => {
    const [a, b] = [new State(1), new State(2)];
    const both = (first, second) => outer(first, () => turn().then(() => outer(second, nothing)));
    const results = await Promise.allSettled([both(a, b), both(b, a)]);
    t.match(
      results.flatMap((result) => (result.status === 'rejected' ? [result.reason.message] : [])).join('|'),
      /^Deadlock[^|]*$/,
    );
  });
}

t.test('work begun inside a scope may use the State once the scope is over', async (t) => {
  const state = new State(1);
  const over = deferred();
  const { later } = await state.withScope(() => ({ later: over.promise.then(() => state.getClone()) }));
  over.resolve();
  t.equal(await later, 1);
});

t.test('a guard replaces the value, and is of no use once released', async (t) => {
  const state = new State(1);
  const first = await state.lock();
  first.value += 1;
  first.release();
  t.throws(() => first.value, /was released/);
  t.throws(() => Object.assign(first, { value: 9 }), /was released/);
  const seen = [];
  const holding = state.withScope(async (value) => {
    first.release();
    seen.push(await turn(value));
  });
  await Promise.all([holding, state.withScope(() => seen.push('after'))]);
  t.strictSame(seen, [2, 'after'], "a second release() does not free another's lock");
});

t.test('a clone is deep, and keeps its class', async (t) => {
  class Cart {
    items = new Map([['a', [1]]]);
  }
  const state = new State(new Cart());
  const copy = await state.getClone();
  copy.items.get('a').push(2);
  t.type(copy, Cart);
  t.strictSame(await state.withScope((cart) => cart.items.get('a')), [1]);
});

// In a process of its own, since tap's own async hooks change how context is inherited.
function outputOf(script) {
  const preamble = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { State } from 'feather-http';
    const state = new State(0);
    async function hold(milliseconds) {
      const guard = await state.lock();
      await sleep(milliseconds);
      guard.release();
    }
    const report = async (tasks) => console.log((await Promise.allSettled(tasks)).map(({ status }) => status).join());`;
  return run(process.execPath, ['--input-type=module', '--eval', preamble + script]).stdout;
}

t.test('an unrelated task waits out a slow guard', async (t) => {
  t.equal(
    outputOf('report([1, 50].map(async (delay) => { await sleep(delay); await hold(700); }));'),
    'fulfilled,fulfilled\n',
  );
});

t.test('a task started beside a guard waits out a slow queue once that guard is released', async (t) => {
  t.equal(
    outputOf('report([hold(100), sleep(1).then(() => hold(700)), sleep(2).then(() => hold(0))]);'),
    'fulfilled,fulfilled,fulfilled\n',
  );
});

t.test('nested use of a guard is refused in a plain process too', async (t) => {
  t.equal(outputOf('report([sleep(1).then(async () => (await state.lock()) && state.getClone())]);'), 'rejected\n');
});
