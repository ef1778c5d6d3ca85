// For the peers that have no validation of their own: what Fastify uses.
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import fastJsonStringify from 'fast-json-stringify';
import { newOrderSchema, orderSchema } from './order.js';

// Like Feather's validators, this drops undeclared keys and coerces nothing.
export const isNewOrder = addFormats(new Ajv({ removeAdditional: true })).compile(newOrderSchema);
export const stringifyOrder = fastJsonStringify(orderSchema);
