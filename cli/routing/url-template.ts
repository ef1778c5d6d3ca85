/** Splits an external URL at each `{name}`, or `:name` that starts a segment. Odd places hold the names. */
export function splitUrlTemplate(template: string): string[] {
  return template.split(/\{([A-Za-z_$][\w$-]*)\}|(?<=\/):([A-Za-z_$][\w$-]*)/).filter((piece) => piece !== undefined);
}
