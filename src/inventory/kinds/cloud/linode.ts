import { hasKeys, listIn, textAt, textsAt, valueAt } from './answer';
import type { Provider } from './provider';

// Both sorts of address are in one list.
const isPrivate = (address: string): boolean => /^(10|192\.168|172\.(1[6-9]|2\d|3[01]))\./.test(address);

export const linode: Provider = {
  name: 'linode',
  title: 'Linode',
  // Without the two --all flags it prints one page, and only the columns of its table.
  command: ['linode-cli', 'linodes', 'list', '--json', '--all-rows', '--all-columns'],
  itemsIn: (answer) => listIn(answer, 'data'),
  isOwn: (item) => hasKeys(item, 'id', 'label') && Array.isArray(valueAt(item, 'ipv4')),
  hasMorePages: (answer) => Number(textAt(answer, 'pages')) > 1,
  machineOf(item) {
    const ipv4 = textsAt(item, 'ipv4');
    return {
      id: textAt(item, 'id'),
      name: textAt(item, 'label'),
      public: [...ipv4.filter((address) => !isPrivate(address)), textAt(item, 'ipv6').replace(/\/\d+$/, '')],
      private: ipv4.filter(isPrivate),
      isStopped: ['offline', 'stopped', 'shutting_down', 'deleting', 'billing_suspension'].includes(
        textAt(item, 'status'),
      ),
      tags: textsAt(item, 'tags'),
    };
  },
};
