/** Every kind of fault, with the remedy shown when a diagnostic has no better one. A code never changes its meaning. */
export const FAULTS = {
  unreadableFile: ['FE101', 'Check the path. "feather init" starts a new project; --config names another file.'],
  yamlSyntax: ['FE102', 'Check the indentation, and quote text that holds ": " or starts with a symbol.'],
  encoding: ['FE103', 'Save the file as UTF-8.'],
  emptyFile: ['FE104', 'Start with a "routes:" key, and under it a line such as "GET /: ./src/home#index".'],
  repeatedKey: ['FE105', 'Remove one, or put both in a list under one key.'],
  overLimit: ['FE106', 'Split the routes into included files, with less nesting and fewer aliases.'],
  unknownKey: ['FE107', 'Remove the key, or check its indentation.'],
  wrongShape: ['FE108', 'See docs/routes.md for what may stand here.'],
  unknownMethod: ['FE109', 'Use an HTTP method such as GET or POST, or ANY.'],
  repeatedMethod: ['FE110', 'Name each method once.'],
  badPattern: ['FE111', 'A segment is text, :name, {name}, {name:expression}, or *name at the end.'],
  wildcardNotLast: ['FE112', 'A wildcard takes the rest of the path. For one segment, use :name.'],
  repeatedParameter: ['FE113', 'Give each parameter of a path, its scopes included, a name of its own.'],
  conflict: ['FE114', 'Remove one, add "when" to one, or list both under one key to try them in order.'],
  listOfReferences: ['FE115', 'To run several functions, write { use: [first, second], handler: last }.'],
  includeCycle: ['FE116', 'Remove the include that closes the circle.'],
  badVariable: ['FE117', `Write \${NAME} or \${NAME:-default}. For the text itself, write $\${.`],
  repeatedName: ['FE118', 'Give each route and URL a name of its own.'],
  badReference: ['FE201', 'Write ./module#export, package#export, or the name of a built-in.'],
  missingModule: ['FE202', 'A path starts with ./ and is relative to the YAML file. A package must be installed.'],
  missingExport: ['FE203', 'Export it from the module.'],
  wrongSignature: ['FE204', 'Write (req: Request, res: Response, ctx: AppContext) => Outcome.'],
  mayReturnNothing: ['FE205', 'Return next(), nextRoute(), end() or a finish method on every path.'],
  wrongOptions: ['FE206', 'Make the options fit the type of the parameter that takes them.'],
  unknownBuiltIn: ['FE207', 'For a function of your own, write ./module#export.'],
  sourceSyntax: ['FE208', 'Mend the syntax error.'],
  badTsconfig: ['FE209', 'Mend tsconfig.json.'],
  missingPeer: ['FE210', 'Install the package in this project.'],
  unusableType: ['FE301', 'Use a type that JSON can carry, or "unknown" to let anything through.'],
  badTag: ['FE302', 'See docs/types.md for the tags and where each may stand.'],
  missingParameter: ['FE303', 'Add the parameter to the path, or remove it from the type.'],
  notText: ['FE304', 'Use strings, numbers, booleans, dates and literals. For a list, add @separator.'],
  badDeclaration: ['FE305', 'Request<...> takes params, query, headers, cookies, body and claims.'],
  badSchema: ['FE315', 'Export the schema from its module.'],
  foreignFile: ['FE401', 'Move that file away, or choose another folder with "output".'],
  unwritable: ['FE402', 'Check that the output folder can be written to.'],
  bundleFailed: ['FE403', 'Mend the import, or leave the package out with --external.'],
  schemaFailed: ['FE405', 'Keep schemas in a module that does nothing else when imported, or remove runSchemas.'],
} as const satisfies Record<string, readonly [code: string, remedy: string]>;

export type Fault = keyof typeof FAULTS;

/** What does not stop generation unless routes.yaml says `strict: true`, with its general remedy. */
export const WARNINGS = {
  hiddenPromise: ['FE211', 'Declare that it returns a promise, as in Middleware<Promise<Outcome>>.'],
  uncheckedDeclaration: [
    'FE306',
    'Declare the same on the function that routes.yaml names, or list this one in "use".',
  ],
  ignoredRefusal: ['FE307', 'Return the refusal, throw it, or await the check, so that the chain ends there.'],
  nextAsCall: ['FE308', 'Return next(). To act after the handler, use res.beforeSend().'],
  schemaNotRun: ['FE309', 'Declare the input as typeof the schema, and Feather runs it.'],
  unfilteredError: ['FE310', 'Pick the fields to send, or declare the body of each status with ByStatus.'],
  emptyObjectType: ['FE311', 'List the properties, or use Record<string, unknown> or unknown to keep them all.'],
  partlyChecked: ['FE312', 'Write the type in a simpler form, or use "unknown" and check the value yourself.'],
  unfilteredAny: ['FE313', 'Give the property a type of your own, or leave it out with Omit.'],
  renamedType: ['FE314', 'Give each a name of its own with @name in its doc comment.'],
  needsFiles: ['FE404', 'Leave the package out of the bundle with --external, and install it beside the server.'],
  noJsonSchema: ['FE406', 'Write that part as JSON has it, such as a date as text with a format.'],
} as const satisfies Record<string, readonly [code: string, remedy: string]>;

export type Warning = keyof typeof WARNINGS;
