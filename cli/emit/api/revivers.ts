import type { AppModel } from '../../model/app.js';
import type { TypeModel } from '../../model/types.js';
import type { TypeTitles } from '../names/type-titles.js';
import { and, call, callMethod, conditional, construct, isOfType, named, regex } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { VALUE } from '../typed/type-functions.js';
import { Converters } from './converters.js';

const FORMS = { date: /^[+-]?\d+-\d\d-\d\dT[\d:.]{12}Z$/, bigint: /^-?\d+$/ };

/** Whether `value` is text in the form that the server gives a date or a bigint. */
export function isTextOf(kind: keyof typeof FORMS): Expression {
  return and(isOfType(VALUE, 'string'), callMethod(regex(FORMS[kind]), 'test', VALUE));
}

const TO_DATE = conditional(isTextOf('date'), construct(named('Date'), VALUE), VALUE);
const TO_BIGINT = conditional(isTextOf('bigint'), call(named('BigInt'), VALUE), VALUE);

/** The client's functions that turn text back into dates and bigints, where the response's type says there are some. */
export class Revivers extends Converters {
  protected override readonly copies = false;

  constructor(model: AppModel, titles: TypeTitles) {
    super('revive', model, titles);
  }

  protected override conversionOf({ kind }: TypeModel): Expression | undefined {
    if (kind === 'date') return TO_DATE;
    return kind === 'bigint' ? TO_BIGINT : undefined;
  }
}
