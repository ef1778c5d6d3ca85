const INITIAL_SIZE = 16 * 1024;
/** A buffer that has grown past this is not kept for the next response. */
const MAX_KEPT_SIZE = 1024 * 1024;
/** Past this many characters, Node's own encoder is faster than a loop. */
const MAX_LOOPED = 96;
const DAY = 86_400_000;
/** The start of the year 10000, from which a date has another form. */
const LAST_PLAIN_TIME = 253_402_300_800_000;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ZERO = 0x30;
export const [OPEN_BRACE, COMMA] = [0x7b, 0x2c];
const COLON = 0x3a;

// All that JSON.stringify would escape, and surrogates, which it escapes when they stand alone.
export const NEEDS_ESCAPE = /[^\x20\x21\x23-\x5b\x5d-\ud7ff\ue000-\uffff]/;

/** JSON's tokens as UTF-8, in a buffer that grows. The bytes are those of `JSON.stringify`. */
export class JsonBytes {
  length = 0;
  #bytes = Buffer.allocUnsafeSlow(INITIAL_SIZE);
  #isAscii = true;

  get last(): number | undefined {
    return this.#bytes[this.length - 1];
  }

  #room(needed: number): Buffer {
    if (this.length + needed > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.length + needed, this.#bytes.length * 2));
      this.#bytes.copy(larger, 0, 0, this.length);
      this.#bytes = larger;
    }
    return this.#bytes;
  }

  byte(code: number): void {
    this.#room(1)[this.length++] = code;
  }

  ascii(text: string): void {
    const bytes = this.#room(text.length);
    let at = this.length;
    for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
    this.length = at;
  }

  /** Text that is JSON already. */
  json(text: string): void {
    const written = this.#room(text.length > MAX_KEPT_SIZE ? Buffer.byteLength(text) : text.length * 3).write(
      text,
      this.length,
    );
    this.#isAscii &&= written === text.length;
    this.length += written;
  }

  /** A property's name with the comma before it and the colon after it, in one pass, as most names are plain. */
  key(name: string): void {
    const bytes = this.#room(name.length + 4);
    let at = this.length;
    if (bytes[at - 1] !== OPEN_BRACE) bytes[at++] = COMMA;
    const start = at;
    bytes[at++] = QUOTE;
    for (let index = 0; index < name.length; index++) {
      const code = name.charCodeAt(index);
      if (code >= 0x80 || code <= QUOTE || code === BACKSLASH) {
        this.length = start;
        this.string(name);
        this.byte(COLON);
        return;
      }
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    bytes[at++] = COLON;
    this.length = at;
  }

  string(text: string): void {
    if (text.length > MAX_LOOPED) {
      this.json(NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`);
      return;
    }
    const bytes = this.#room(text.length * 3 + 2);
    let at = this.length;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x80 && code >= 0x20 && code !== QUOTE && code !== BACKSLASH) {
        bytes[at++] = code;
      } else if (code < 0x80 || (code & 0xf800) === 0xd800) {
        this.json(JSON.stringify(text));
        return;
      } else {
        this.#isAscii = false;
        if (code >= 0x800) bytes[at++] = 0xe0 | (code >> 12);
        bytes[at++] = code >= 0x800 ? 0x80 | ((code >> 6) & 0x3f) : 0xc0 | (code >> 6);
        bytes[at++] = 0x80 | (code & 0x3f);
      }
    }
    bytes[at++] = QUOTE;
    this.length = at;
  }

  number(value: number): void {
    if ((value | 0) !== value || value < 0) {
      this.ascii(String(value));
      return;
    }
    let width = 1;
    for (let limit = 10; limit <= value; limit *= 10) width++;
    this.#room(width);
    this.#digits(value, width);
  }

  #digits(value: number, width: number): void {
    const bytes = this.#bytes;
    const start = this.length;
    let rest = value;
    for (let at = start + width - 1; at >= start; at--) {
      const tenth = (rest / 10) | 0;
      bytes[at] = ZERO + rest - tenth * 10;
      rest = tenth;
    }
    this.length = start + width;
  }

  #part(value: number, width: number, after: string): void {
    this.#digits(value, width);
    this.#bytes[this.length++] = after.charCodeAt(0);
  }

  /** By arithmetic, as `toISOString` takes longer than all the rest of a row. */
  time(milliseconds: number): void {
    if (milliseconds < 0 || milliseconds >= LAST_PLAIN_TIME) {
      this.string(new Date(milliseconds).toISOString());
      return;
    }
    const days = Math.floor(milliseconds / DAY) | 0;
    const time = (milliseconds - days * DAY) | 0;
    // Years are counted from 1 March of year 0, so that a leap day is the last of its year.
    const sinceMarch = days + 719_468;
    const era = (sinceMarch / 146_097) | 0;
    const dayOfEra = sinceMarch - era * 146_097;
    const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
    const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
    const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
    const month = ((5 * dayOfYear + 2) / 153) | 0;

    this.#room(26)[this.length++] = QUOTE;
    this.#part(era * 400 + yearOfEra + (month >= 10 ? 1 : 0), 4, '-');
    this.#part(month < 10 ? month + 3 : month - 9, 2, '-');
    this.#part(dayOfYear - (((153 * month + 2) / 5) | 0) + 1, 2, 'T');
    this.#part((time / 3_600_000) | 0, 2, ':');
    this.#part(((time / 60_000) | 0) % 60, 2, ':');
    this.#part(((time / 1000) | 0) % 60, 2, '.');
    this.#part(time % 1000, 3, 'Z');
    this.#bytes[this.length++] = QUOTE;
  }

  /** Removes the bytes from `start` up to `end`. */
  remove(start: number, end: number): void {
    this.#bytes.copyWithin(start, end, this.length);
    this.length -= end - start;
  }

  /** A copy of what was written, as the buffer goes on to other responses. ASCII is the same as text and as bytes. */
  copy(): string | Uint8Array {
    if (this.#isAscii) return this.#bytes.toString('latin1', 0, this.length);
    const copy = Buffer.allocUnsafe(this.length);
    this.#bytes.copy(copy, 0, 0, this.length);
    return copy;
  }

  clear(): void {
    if (this.#bytes.length > MAX_KEPT_SIZE) this.#bytes = Buffer.allocUnsafeSlow(INITIAL_SIZE);
    this.length = 0;
    this.#isAscii = true;
  }
}
