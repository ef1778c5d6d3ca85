// Preloaded into a generator. Not getrusage, whose peak starts at that of the parent process.
const { readFileSync, writeSync } = require('node:fs');

process.on('exit', () => writeSync(1, `\n${/^VmHWM:.*/m.exec(readFileSync('/proc/self/status', 'utf8'))}\n`));
