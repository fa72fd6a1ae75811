import { isIP } from 'node:net';
import type { AddressChoice } from '../kind';

/** The lists may hold anything that a provider prints in place of an address, such as "", "N/A" or "<nil>". */
export interface Addresses {
  readonly name: string;
  readonly public: readonly string[];
  readonly private: readonly string[];
  readonly dnsName?: string | undefined;
}

const UNASSIGNED = /^[0.:]+$/;
const DNS_NAME = /^\w[\w.-]{0,252}$/;

/** IPv4 first, since not every client has a route for IPv6. */
function bestOf(addresses: readonly string[]): string | undefined {
  const ofVersion = (version: number): string | undefined =>
    addresses.find((address) => address && isIP(address) === version && !UNASSIGNED.test(address));
  return ofVersion(4) ?? ofVersion(6);
}

const asDnsName = (name = ''): string | undefined => (DNS_NAME.test(name) ? name : undefined);

/** A machine without the chosen sort of address gets the best that it has. */
export function addressOf(machine: Addresses, choice: AddressChoice | undefined): string | undefined {
  const dnsName = asDnsName(machine.dnsName);
  const chosen =
    choice === 'name'
      ? (dnsName ?? asDnsName(machine.name))
      : choice === 'private'
        ? bestOf(machine.private)
        : undefined;
  return chosen ?? bestOf(machine.public) ?? bestOf(machine.private) ?? dnsName;
}
