const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const DATE_TIME =
  /^(\d{4}-\d\d-\d\d)[Tt ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?([Zz]|[+-]([01]\d|2[0-3])(:?[0-5]\d)?)$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const EMAIL =
  /^[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z\d]([a-z\d-]*[a-z\d])?$/i;
const URI = /^[a-z][a-z\d+.-]*:[\w.~!$&'()*+,;=:@/?%[\]-]+(#[\w.~!$&'()*+,;=:@/?%-]*)?$/i;
const AUTHORITY = /^[^:]+:\/\/([^/?#]*)/;
const USER_HOST_AND_PORT = /^([^@[\]]*@)?(\[[^\]]+\]|[^@:[\]]*)(:\d*)?$/;
// RFC 5321, section 4.5.3.1.3, less the angle brackets.
const MAX_EMAIL_LENGTH = 254;

/** A day that exists. `Date` itself would turn 30 February into a day in March. */
export function isDate(text: string): boolean {
  const match = DATE.exec(text);
  if (match === null) return false;
  const year = Number(match[1]);
  const month = Number(match[2]);
  const day = Number(match[3]);
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? (isLeapYear ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  return month >= 1 && month <= 12 && day >= 1 && day <= days;
}

/** RFC 3339, so with an offset: without one, the moment meant cannot be known. */
export function isDateTime(text: string): boolean {
  return DATE_TIME.test(text) && isDate(text.slice(0, 10));
}

export function isEmail(text: string): boolean {
  return text.length <= MAX_EMAIL_LENGTH && EMAIL.test(text);
}

export function isUuid(text: string): boolean {
  return UUID.test(text);
}

/** An absolute URI, in the characters of RFC 3986. */
export function isUri(text: string): boolean {
  if (!URI.test(text) || /%(?![\da-f]{2})/i.test(text)) return false;
  const [, , host] = USER_HOST_AND_PORT.exec(AUTHORITY.exec(text)?.[1] ?? '') ?? [];
  if (host === undefined) return false;
  return !host.startsWith('[') || /^\[v[\da-f]+\.[^/]+\]$/i.test(host) || URL.canParse(`http://${host}`);
}

/** The values of `@format`. */
export const FORMATS = {
  date: { test: isDate, description: 'a date such as 2024-01-31' },
  'date-time': { test: isDateTime, description: 'a date and time with an offset, such as 2024-01-31T09:30:00Z' },
  email: { test: isEmail, description: 'an email address' },
  uri: { test: isUri, description: 'an absolute URI' },
  uuid: { test: isUuid, description: 'a UUID' },
};
