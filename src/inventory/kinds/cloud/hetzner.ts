import { hasKeys, labelsAt, listAt, listIn, textAt } from './answer';
import type { Provider } from './provider';

export const hetzner: Provider = {
  name: 'hetzner',
  title: 'Hetzner Cloud',
  command: ['hcloud', 'server', 'list', '-o', 'json'],
  // Older versions of hcloud print null for a project without servers.
  itemsIn: (answer) => (answer === null ? [] : listIn(answer, 'servers')),
  isOwn: (item) => hasKeys(item, 'id', 'public_net', 'status'),
  hasMorePages: (answer) =>
    ['next_page', 'previous_page'].some((key) => Number(textAt(answer, 'meta', 'pagination', key)) > 0),
  machineOf: (item) => ({
    id: textAt(item, 'id'),
    name: textAt(item, 'name'),
    public: [
      textAt(item, 'public_net', 'ipv4', 'ip'),
      // A server is given a whole network, and Hetzner's images take its first address. hcloud may drop the /64.
      textAt(item, 'public_net', 'ipv6', 'ip').replace(/::(\/\d+)?$/, '::1'),
    ],
    private: listAt(item, 'private_net').map((network) => textAt(network, 'ip')),
    isStopped: ['off', 'stopping', 'deleting'].includes(textAt(item, 'status')),
    tags: labelsAt(item, 'labels'),
  }),
};
