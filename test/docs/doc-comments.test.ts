import { join } from 'node:path';
import t from 'tap';
import { Node, Project, ts } from 'ts-morph';
import { entryPoints } from '../support/entry-points.js';
import { ROOT } from '../support/project.js';

/** The declaration files of the entry points that people import by hand. They lack what is `@internal`. */
const declarationFiles = Object.entries(entryPoints())
  .filter(([name]) => !name.startsWith('feather-http/compiled'))
  .map(([, file]) => file.replace(/\.js$/, '.d.ts'));

const isOurs = (node) => node.getSourceFile().getFilePath().startsWith(join(ROOT, 'dist'));

function hasComment(node) {
  const holder = Node.isVariableDeclaration(node) ? node.getVariableStatement() : node;
  return holder.getLeadingCommentRanges().some((comment) => /^\/\*\*[\s*]*[^\s*@/]/.test(comment.getText()));
}

/** The public members of a class or an interface, with those that it inherits from one of ours. */
function membersOf(node) {
  if (!Node.isClassDeclaration(node) && !Node.isInterfaceDeclaration(node)) return [];
  const properties = node.getType().getProperties();
  const own = Node.isClassDeclaration(node) ? [...node.getConstructors(), ...node.getStaticMembers()] : [];
  return [...own, ...properties.flatMap((property) => property.getDeclarations().slice(0, 1))].filter(
    (member) => isOurs(member) && !/^(#|private |protected )/.test(member.getText()),
  );
}

const project = new Project({ compilerOptions: { module: ts.ModuleKind.NodeNext, types: [] } });

for (const file of declarationFiles.map((path) => project.addSourceFileAtPath(path))) {
  t.test(`what ${file.getFilePath().slice(ROOT.length + 1)} exports has doc comments`, async (t) => {
    const declarations = [...file.getExportedDeclarations().values()].map(([first]) => first);
    t.ok(declarations.length > 0);
    // What comes from another package is described where it is passed on.
    const passedOn = file.getExportDeclarations().filter((line) => !line.isModuleSpecifierRelative());
    const nodes = declarations.filter(isOurs).flatMap((node) => [node, ...membersOf(node)]);
    const bare = [...nodes, ...passedOn.filter((line) => line.hasModuleSpecifier())].filter(
      (node) => !hasComment(node),
    );
    t.strictSame(
      bare.map((node) => `${node.getSourceFile().getBaseName()}: ${node.getText().split('\n')[0]}`),
      [],
    );
  });
}
