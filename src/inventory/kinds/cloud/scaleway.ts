import { hasKeys, isObject, listAt, listIn, textAt, textsAt, valueAt } from './answer';
import type { Provider } from './provider';

export const scaleway: Provider = {
  name: 'scaleway',
  title: 'Scaleway',
  command: ['scw', 'instance', 'server', 'list', 'zone=all', '-o', 'json'],
  itemsIn: (answer) => listIn(answer, 'servers'),
  isOwn: (item) =>
    hasKeys(item, 'id', 'state') &&
    (['commercial_type', 'public_ips'].some((key) => hasKeys(item, key)) ||
      hasKeys(item, 'public_ip', 'volumes') ||
      isObject(valueAt(item, 'public_ip'))),
  hasMorePages: (answer) => Number(textAt(answer, 'total_count')) > listAt(answer, 'servers').length,
  machineOf: (item) => ({
    id: textAt(item, 'id'),
    name: textAt(item, 'name'),
    public: [
      textAt(item, 'public_ip', 'address'),
      ...listAt(item, 'public_ips').map((each) => textAt(each, 'address')),
      textAt(item, 'ipv6', 'address'),
    ],
    private: [textAt(item, 'private_ip')],
    isStopped: /^stop|^locked$/.test(textAt(item, 'state')),
    tags: textsAt(item, 'tags'),
  }),
};
