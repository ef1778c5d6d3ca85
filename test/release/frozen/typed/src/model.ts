/** @format email */
export type Email = string;

export type OrderId = number & { readonly brand: 'OrderId' };

/** How far an order has come. */
export type Status = 'open' | 'paid' | 'sent';

export interface Item {
  /** @pattern ^[A-Z]{3}-\d+$ */
  sku: string;
  /**
   * @integer
   * @minimum 1
   * @maximum 99
   * @default 1
   */
  quantity: number;
}

/** What a customer asks for. */
export interface NewOrder {
  contact: Email;
  /**
   * @minItems 1
   * @maxItems 50
   */
  items: Item[];
  /**
   * Printed on the parcel.
   * @maxLength 200
   */
  note?: string;
  /** @default false */
  gift: boolean;
  deliverAt: Date | null;
}

export interface Order extends NewOrder {
  id: OrderId;
  status: Status;
  customer: { name: string };
}

export interface Page<T> {
  entries: T[];
  total: number;
}

export interface Customer {
  /** @required */
  sub: string;
  role: 'customer' | 'staff';
  /** @exp */
  exp: number;
}
