import { usableName } from '../../names';
import { entriesAt, hasKeys, textAt, textsAt, valueAt } from './answer';
import type { Provider } from './provider';

export const tailscale: Provider = {
  name: 'tailscale',
  title: 'Tailscale',
  command: ['tailscale', 'status', '--json'],
  itemsIn: (answer) =>
    hasKeys(answer, 'Peer') || hasKeys(answer, 'BackendState')
      ? entriesAt(answer, 'Peer').map(([, peer]) => peer)
      : undefined,
  isOwn: (item) => hasKeys(item, 'TailscaleIPs') || hasKeys(item, 'TailAddr') || hasKeys(item, 'ID', 'DNSName'),
  // With --json, tailscale exits with 0 when it is logged out or switched off, and lists no peers or stale ones.
  refusalOf(answer) {
    const state = textAt(answer, 'BackendState');
    return state && state !== 'Running'
      ? `Tailscale is not connected (${usableName(state)}). Run "tailscale up".`
      : undefined;
  },
  machineOf(item) {
    const dnsName = textAt(item, 'DNSName').replace(/\.$/, '');
    // Listed only because it may connect to a machine that was shared with its owner.
    if (valueAt(item, 'ShareeNode') === true) return 'guest device';
    if (dnsName.endsWith('.mullvad.ts.net')) return 'Mullvad exit node';
    return {
      id: textAt(item, 'ID') || textAt(item, 'PublicKey'),
      // HostName is whatever the device calls itself: "localhost", on many phones.
      name: dnsName.split('.')[0] || textAt(item, 'HostName'),
      public: [],
      private: [...textsAt(item, 'TailscaleIPs'), textAt(item, 'TailAddr')],
      dnsName,
      isStopped: valueAt(item, 'Online') === false,
      tags: textsAt(item, 'Tags').map((tag) => tag.replace(/^tag:/, '')),
    };
  },
};
