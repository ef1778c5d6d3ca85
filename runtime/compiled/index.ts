/**
 * What generated code links against. People commit that code, so whatever it has ever imported from here must stay
 * as it is. It is not for use by hand.
 */
export { AppContext } from '../core/context.js';
export { asError } from '../core/errors.js';
export { toBytes } from '../core/units.js';
export { contentTypeIs, holds, hostIs } from '../dispatch/conditions.js';
export { env } from '../dispatch/env.js';
export type { Flow } from '../dispatch/flow.js';
export type { Program, Route, Scope, TopLevel } from '../dispatch/program.js';
export { fits, restOf, segmentEnd, splitSegment } from '../dispatch/segments.js';
export { type App, startApp } from '../server/app.js';
export type { ServerOptions } from '../server/options.js';
export { serve } from '../server/serve.js';
export { type Check, isLonger, isShorter, type Key, otherKeys, own } from '../typed/check.js';
export { isDate, isDateTime, isEmail, isUri, isUuid } from '../typed/formats.js';
export { readBody, readParams, readQuery, sending, withInputs } from '../typed/inputs.js';
export type { Fields } from '../typed/text.js';
export {
  asArray,
  asObject,
  callToJson,
  escapeString,
  isPresent,
  misfit,
  writeBoolean,
  writeDate,
  writeNull,
  writeNumber,
  writeOneOf,
  writeString,
  writeUnion,
  writeUnknown,
} from '../typed/write.js';
