import type { Json } from './json.js';

/** One way in: all these credentials, each with its scopes. Empty, it lets anyone in. */
export type Credentials = ReadonlyMap<string, readonly string[]>;

/** A scheme by what a client sends, as its name in the document is free to change. */
function describeScheme(scheme: Json): string {
  const type = scheme.get('type').requiredText();
  if (type === 'http') return `${scheme.get('scheme').requiredText().toLowerCase()} authorization`;
  if (type === 'openIdConnect') return `OpenID Connect at ${scheme.get('openIdConnectUrl').requiredText()}`;
  if (type === 'oauth2') {
    const flows = scheme.get('flows').entries();
    const urls = flows.map(([name, flow]) => {
      return [name, flow.get('authorizationUrl').text(), flow.get('tokenUrl').text()].filter(Boolean).join(' ');
    });
    return `OAuth 2 (${urls.sort().join(', ')})`;
  }
  if (type !== 'apiKey') return type;
  const [location, name] = [scheme.get('in').requiredText(), scheme.get('name').requiredText()];
  if (location !== 'header') return `${location} ${name}`;
  // OpenAPI has no field for a `jwt.scheme` other than Bearer, so Feather writes it in the description.
  const word = /^"(.+)", a space, and a JWT/.exec(scheme.get('description').text() ?? '')?.[1];
  return word === undefined ? `header ${name.toLowerCase()}` : `${word.toLowerCase()} authorization`;
}

/** The ways into an operation. */
export function readSecurity(root: Json, operation: Json): Credentials[] {
  const schemes = root.get('components').get('securitySchemes');
  const listed = (operation.get('security').exists ? operation : root).get('security').items();
  const ways = listed.map((way) => {
    const credentials = way.entries().map(([name, scopes]): [string, string[]] => {
      if (!schemes.get(name).exists) scopes.fail('names a security scheme that does not exist');
      return [describeScheme(schemes.get(name).resolved()), scopes.items().map((scope) => scope.requiredText())];
    });
    return new Map(credentials);
  });
  return ways.length > 0 ? ways : [new Map()];
}
