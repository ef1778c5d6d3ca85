import { InvalidArgumentError } from 'commander';

export interface InspectAddress {
  readonly host: string;
  readonly port: number;
}

export const DEFAULT_INSPECT_ADDRESS: InspectAddress = { host: '127.0.0.1', port: 9229 };

export function parseInspectAddress(text: string): InspectAddress {
  const [, bracketed, host, port] = /^(?:\[([^\]]+)\]:|([^:\s]+):)?(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) throw new InvalidArgumentError('Write a port, or host:port.');
  return { host: bracketed ?? host ?? DEFAULT_INSPECT_ADDRESS.host, port: Number(port) };
}
