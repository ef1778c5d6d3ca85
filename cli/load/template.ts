import { type Diagnostics, within } from '../diagnostics/diagnostics.js';
import type { Template } from '../model/app.js';
import type { YamlScalar } from '../model/yaml.js';

/** Splits text at each `${NAME}` and `${NAME:-default}`. `$${` stands for `${` itself. */
export function readTemplate({ text, at }: YamlScalar, diagnostics: Diagnostics): Template | undefined {
  const parts: Template[number][] = [];
  for (const [index, piece] of text.split(/(\$\$\{|\$\{[^}]*\}?)/).entries()) {
    if (index % 2 === 0 || piece === '$${') {
      const earlier = typeof parts.at(-1) === 'string' ? parts.pop() : '';
      const joined = earlier + (index % 2 === 0 ? piece : '${');
      if (joined !== '') parts.push(joined);
      continue;
    }
    const [, variable, fallback] = /^\$\{ *([A-Za-z_]\w*) *(?::-(.*))?\}$/s.exec(piece) ?? [];
    if (variable === undefined || fallback?.includes('${')) {
      return diagnostics.report('badVariable', within(at, piece), `${piece} is not an environment variable`);
    }
    parts.push({ variable, fallback });
  }
  return parts;
}
