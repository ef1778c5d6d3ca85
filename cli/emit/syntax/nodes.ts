// The part of TypeScript's syntax that Feather writes. Parentheses, line breaks and imports are worked out from it.

/** Where a name comes from: a package, an absolute path, or `./name` for another generated file. */
export interface Origin {
  readonly module: string;
  readonly as: 'value' | 'type' | 'namespace';
}

export interface Name {
  readonly kind: 'name';
  readonly name: string;
  readonly origin?: Origin;
}

/** A number, a keyword, or a string or a regular expression that is already escaped. */
export interface Token {
  readonly kind: 'token';
  readonly text: string;
}

export type Operator = '=' | '+=' | '||' | '&&' | '===' | '!==' | '<' | '>' | 'in' | 'instanceof' | '+';

export type Expression =
  | Name
  | Token
  /** A string that may be cut into a sum of pieces to fit the page. */
  | { readonly kind: 'prose'; readonly text: string }
  | { readonly kind: 'template'; readonly parts: readonly (string | Expression)[] }
  | { readonly kind: 'member'; readonly object: Expression; readonly name: string }
  | { readonly kind: 'element'; readonly object: Expression; readonly index: Expression }
  | {
      readonly kind: 'call';
      readonly callee: Expression;
      readonly given: readonly Expression[];
      readonly form?: 'new' | 'optional' | undefined;
    }
  | { readonly kind: 'prefix'; readonly operator: '!' | 'typeof ' | 'await ' | 'void '; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly operator: Operator; readonly operands: readonly Expression[] }
  | { readonly kind: 'conditional'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'cast'; readonly value: Expression; readonly type: TypeNode }
  | { readonly kind: 'array'; readonly items: readonly Expression[] }
  | { readonly kind: 'object'; readonly members: readonly (Field | Method)[]; readonly isTall?: boolean }
  | { readonly kind: 'arrow'; readonly parameters: readonly string[]; readonly result: Expression };

export interface Field {
  readonly kind: 'field';
  readonly name: string;
  readonly value: Expression;
}

export interface Parameter {
  /** Several names take an object apart. */
  readonly name: string | readonly string[];
  readonly type?: TypeNode | undefined;
  readonly initial?: Expression | undefined;
}

/** What a declaration may have in front of it. */
export interface Heading {
  readonly doc?: string | undefined;
  readonly isExported?: boolean | undefined;
}

export interface Callable extends Heading {
  readonly name: string;
  readonly isAsync?: boolean | undefined;
  readonly typeParameter?: string | undefined;
  readonly parameters: readonly Parameter[];
  readonly returns?: TypeNode | undefined;
  readonly body: readonly Statement[];
}

export interface Method extends Callable {
  readonly kind: 'method';
}

export interface TypeMember {
  readonly kind: 'typeMember';
  /** None for an index signature. */
  readonly name: string | undefined;
  readonly type: TypeNode;
  readonly isOptional?: boolean | undefined;
  readonly doc?: string | undefined;
}

export type TypeNode =
  | Name
  | Token
  | { readonly kind: 'generic'; readonly base: Name; readonly given: readonly TypeNode[] }
  | { readonly kind: 'typeQuery'; readonly of: Expression }
  | { readonly kind: 'combined'; readonly operator: '|' | '&'; readonly members: readonly TypeNode[] }
  | { readonly kind: 'arrayType'; readonly item: TypeNode }
  | {
      readonly kind: 'tupleType';
      readonly items: readonly TypeNode[];
      readonly required: number;
      readonly rest: TypeNode | undefined;
    }
  | { readonly kind: 'objectType'; readonly members: readonly TypeMember[]; readonly isTall?: boolean };

export interface Branch {
  readonly test: Expression;
  readonly body: readonly Statement[];
}

export interface Arm {
  /** None for `default`. */
  readonly labels: readonly Expression[];
  readonly note?: string | undefined;
  readonly body: readonly Statement[];
}

export interface Variable extends Heading {
  readonly kind: 'variable';
  readonly keyword: 'const' | 'let';
  /** A name, or a pattern that takes the value apart. */
  readonly binding: string | Expression;
  readonly type?: TypeNode | undefined;
  readonly value: Expression;
}

export type Statement =
  | Variable
  | (Callable & { readonly kind: 'function' })
  | (Heading & { readonly kind: 'alias' | 'interface'; readonly name: string; readonly type: TypeNode })
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
  | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise?: readonly Statement[] | undefined }
  | { readonly kind: 'forOf'; readonly item: string; readonly list: Expression; readonly body: readonly Statement[] }
  /** Counts `index` from a number up to the length of a list. */
  | { readonly kind: 'forIndex'; readonly from: number; readonly list: Expression; readonly body: readonly Statement[] }
  | { readonly kind: 'switch'; readonly subject: Expression; readonly arms: readonly Arm[] }
  | { readonly kind: 'comment'; readonly text: string };

export type Node = Expression | Field | Method | TypeNode | TypeMember | Statement;
