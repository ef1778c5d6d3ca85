import type { Template, Value } from '../model/app.js';
import type { Provision } from '../model/types.js';
import { enclose, literal, member, quote, templateText } from './code.js';
import type { SourceModule } from './source-module.js';

type Variable = Exclude<Template[number], string>;

export function variablesIn(value: Value | undefined): Variable[] {
  if (value?.kind === 'environment') return value.template.filter((part) => typeof part !== 'string');
  if (value?.kind === 'list') return value.items.flatMap(variablesIn);
  return value?.kind === 'object' ? value.entries.flatMap(([, entry]) => variablesIn(entry)) : [];
}

/** ts-morph's writer would misread a backslash before the closing tick. */
function templatePart(text: string): string {
  return templateText(text).replace(/\\\\$/, '\\u005c');
}

function environmentCode(value: Extract<Value, { kind: 'environment' }>, file: SourceModule): string {
  const env = file.use('env');
  const read = ({ variable, fallback }: Variable): string =>
    `${env}.text(${[variable, ...(fallback === undefined ? [] : [fallback])].map(quote).join(', ')})`;
  const [first, second] = value.template;
  const parts = value.template.map((part) => (typeof part === 'string' ? templatePart(part) : `\${${read(part)}}`));
  const text = typeof first === 'object' && second === undefined ? read(first) : `\`${parts.join('')}\``;
  const names = quote(
    variablesIn(value)
      .map(({ variable }) => variable)
      .join(' or '),
  );
  const { conversion } = value;
  switch (conversion.to) {
    case 'text':
      return text;
    case 'list':
      return `${env}.toList(${text})`;
    case 'number':
      return `${env}.toNumber(${names}, ${text})`;
    case 'boolean':
      return `${env}.toBoolean(${names}, ${text})`;
    default: {
      const method = conversion.to === 'choice' ? 'toChoice' : 'toNumberOrChoice';
      return `${env}.${method}(${names}, ${text}, ${enclose('[', conversion.choices.map(literal))})`;
    }
  }
}

/** The expression for a value of routes.yaml. `provide` gives the code for an option that the compiler fills in. */
export function valueCode(value: Value, file: SourceModule, provide?: (what: Provision) => string): string {
  switch (value.kind) {
    case 'list':
      return enclose(
        '[',
        value.items.map((item) => valueCode(item, file, provide)),
      );
    case 'object':
      return enclose(
        '{',
        value.entries.map(([key, entry]) => member(key, valueCode(entry, file, provide))),
      );
    case 'provided':
      return provide?.(value.what) ?? 'undefined';
    case 'export':
      return file.useExport(value.source);
    default: {
      const code = value.kind === 'literal' ? literal(value.value) : environmentCode(value, file);
      // No literal is of an enum or a branded type. The value has been checked against what is underneath.
      if (!value.nominal) return code;
      return value.kind === 'literal' ? `${code} as never` : `(${code}) as never`;
    }
  }
}
