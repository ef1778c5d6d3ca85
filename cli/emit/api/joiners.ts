import type { AppModel } from '../../model/app.js';
import type { TypeModel } from '../../model/types.js';
import type { TypeTitles } from '../names/type-titles.js';
import { call, literal } from '../syntax/expressions.js';
import type { Expression } from '../syntax/nodes.js';
import { VALUE } from '../typed/type-functions.js';
import { Converters } from './converters.js';
import { LIST_TEXT } from './path-code.js';

/** The client's functions that make one text of each list that has a separator. */
export class Joiners extends Converters {
  protected override readonly copies = true;

  constructor(model: AppModel, titles: TypeTitles) {
    super('join', model, titles);
  }

  protected override conversionOf(type: TypeModel): Expression | undefined {
    const separator = type.kind === 'array' ? type.rules.separator : undefined;
    return separator === undefined ? undefined : call(LIST_TEXT, VALUE, literal(separator));
  }
}
