import t from 'tap';
import { checkCases, fn } from './support.js';

const OWNER = `function mustOwn(req: Request, name: string) { if (req.param(name) !== req.cookie('user')) throw new HttpError(403); }`;
const FACTORY = `const owner = ({ param = 'id' }: { param?: string }): Middleware => (req) => (req.param(param) ? next() : end());`;
const guard = (body, above, parameters) => fn(`${body} return next();`, above, parameters);
const ANY_PARAMS = 'req: Request<{ params: Record<string, string> }>';

// Each case is listed on a path whose one parameter is `id`.
t.test('a parameter that no path has is reported where it is named', async (t) => {
  checkCases(t, 'FE213', {
    use: {
      'a wrong literal': guard(`console.log(req.param(/*!*/'userId'));`),
      'a wrong argument': guard(`mustOwn(req, /*!*/'userId');`, OWNER),
      'a wrong argument beside a right one': guard(`mustOwn(req, 'id'); mustOwn(req, /*!*/'org');`, OWNER),
      'a wrong argument, two helpers down': guard(
        `outer(req, /*!*/'org');`,
        `${OWNER} const outer = (r: Request, n: string) => mustOwn(r, n);`,
      ),
      'a wrong constant': guard('console.log(req.param(NAME));', `const NAME = /*!*/'userId';`),
      'a wrong option of a factory': `${FACTORY} export default owner({ param: /*!*/'userId' });`,
      'a wrong property of params': guard('console.log(/*!*/req.params.userId);', '', ANY_PARAMS),
      'a wrong binding of params': guard('const { /*!*/userId } = req.params; console.log(userId);', '', ANY_PARAMS),
      'a right literal': guard(`console.log(req.param('id'));`),
      'a right argument': guard(`mustOwn(req, 'id');`, OWNER),
      'a right default': `${FACTORY} export default owner({});`,
      'a name that is put together': guard(`let name = 'i'; name += 'd'; console.log(req.param(name));`),
      'a fallback': guard(`console.log(req.param('userId') ?? req.param('id'));`),
      'several names in turn': guard(`for (const name of ['userId', 'id']) console.log(req.param(name));`),
      'a name from the request': guard(`console.log(req.param(req.cookie('name') ?? 'other'));`),
      'a default that is not used': guard(`const get = (name = 'other') => req.param(name); console.log(get('id'));`),
      'a right property of params': guard('console.log(req.params.id);', '', ANY_PARAMS),
      'another param()': guard(
        `console.log(query.param('userId'));`,
        'declare const query: { param(name: string): string };',
      ),
    },
  });
});
