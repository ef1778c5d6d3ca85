const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Markup that is not escaped again. Make it with `html` or `trustedHtml`. */
export class Html {
  readonly #markup: string;

  /** @internal */
  constructor(markup: string) {
    this.#markup = markup;
  }

  /** The markup. */
  toString(): string {
    return this.#markup;
  }

  /** In JSON it is its text. */
  toJSON(): string {
    return this.#markup;
  }
}

/** What may be put into an `html` template. `null`, `undefined` and `false` leave nothing. */
export type HtmlValue = Html | string | number | bigint | boolean | null | undefined | readonly HtmlValue[];

function render(value: HtmlValue): string {
  if (value instanceof Html) return value.toString();
  if (Array.isArray(value)) return value.map(render).join('');
  if (value === null || value === undefined || value === false) return '';
  return String(value).replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
}

/**
 * A template tag that escapes what is put into it, for an element's text or a quoted attribute.
 *
 * @example res.finishHtml(html`<ul>${names.map((name) => html`<li>${name}</li>`)}</ul>`);
 */
export function html(template: TemplateStringsArray, ...values: readonly HtmlValue[]): Html {
  // Called as a function, it would take its argument for markup.
  if (!Array.isArray(template) || !Array.isArray(template.raw)) {
    throw new TypeError('html is a template tag: write html`...`, not html(...)');
  }
  // A part with an escape that JavaScript cannot read, such as CSS's \2014, has only its raw form.
  const parts = template.raw.map((raw, index) => (template[index] ?? raw) + render(values[index]));
  return new Html(parts.join(''));
}

/** Marks text as markup, so that `html` does not escape it. Never give it what a user wrote. */
export function trustedHtml(markup: string): Html {
  return new Html(String(markup));
}
