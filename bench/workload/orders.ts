import type { NewOrder, Order } from '../app/order.js';
import type { Random } from '../support/random.js';

const NAMES = ['Customer One', 'A Customer With A Longer Name', 'Café Numéro Deux', 'The "Corner" Shop'];
const CITIES = ['Lisbon', 'Osaka', 'Nairobi', 'Montevideo', 'Wellington'];

export function newOrder(random: Random): NewOrder {
  return {
    customer: { name: random.pick(NAMES), email: `customer${random.between(1, 99_999)}@example.com` },
    shipping: {
      street: `${random.between(1, 400)} Harbour Road`,
      city: random.pick(CITIES),
      postcode: String(random.between(10_000, 99_999)),
    },
    items: Array.from({ length: random.between(2, 4) }, () => ({
      sku: `SKU-${random.between(10_000, 99_999)}`,
      quantity: random.between(1, 9),
      priceCents: random.between(99, 49_999),
    })),
    priority: random.pick(['standard', 'express'] as const),
    ...(random.between(0, 1) === 0 ? {} : { note: 'Leave it with the neighbours if nobody is in.' }),
  };
}

/** What a client should get back for an order. */
export function receiptFor(order: NewOrder, owner: string): Order {
  const totalCents = order.items.reduce((sum, item) => sum + item.quantity * item.priceCents, 0);
  return { ...order, owner, status: 'placed', totalCents };
}

/** An order broken in each of the ways that its type forbids, to show that a contender checks them all. */
export function brokenOrders(order: NewOrder): unknown[] {
  const withItem = (change: object): unknown => ({ ...order, items: [{ ...order.items[0], ...change }] });
  return [
    { ...order, shipping: undefined },
    { ...order, customer: { ...order.customer, name: '' } },
    { ...order, customer: { ...order.customer, email: 'nobody' } },
    { ...order, priority: 'never' },
    { ...order, priority: undefined },
    { ...order, note: 'x'.repeat(501) },
    { ...order, items: [] },
    withItem({ sku: 'sku' }),
    withItem({ quantity: 0 }),
    withItem({ quantity: 1.5 }),
    withItem({ priceCents: 'free' }),
  ];
}
