import { entriesAt, hasKeys, isObject, labelsAt, listAt, listIn, textAt, textsAt, valueAt } from './answer';
import type { Provider } from './provider';

// TERMINATED is Google's word for switched off: the machine is still there.
const STOPPED = ['TERMINATED', 'STOPPED', 'STOPPING', 'SUSPENDED', 'SUSPENDING'];

const zonesIn = (answer: unknown): unknown[] => entriesAt(answer, 'items').map(([, zone]) => zone);

export const gcloud: Provider = {
  name: 'gcloud',
  title: 'Google Compute Engine',
  command: ['gcloud', 'compute', 'instances', 'list', '--format', 'json'],
  // Otherwise gcloud only warns, and exits with 0, when a zone or a page is missing from its list.
  env: { CLOUDSDK_COMPUTE_ALLOW_PARTIAL_ERROR: 'false', CLOUDSDK_CORE_DISABLE_PROMPTS: '1' },
  itemsIn(answer) {
    const kind = textAt(answer, 'kind');
    const isInstanceList = /^compute#instance(Aggregated)?List$/.test(kind);
    if (kind && !isInstanceList) return undefined;
    if (!isObject(valueAt(answer, 'items'))) return listIn(answer, 'items') ?? (isInstanceList ? [] : undefined);
    const instances = zonesIn(answer).flatMap((zone) => listAt(zone, 'instances'));
    return instances.length || isInstanceList ? instances : undefined;
  },
  isOwn: (item) => textAt(item, 'kind') === 'compute#instance' || hasKeys(item, 'id', 'status', 'networkInterfaces'),
  hasMorePages: (answer) => Boolean(textAt(answer, 'nextPageToken')),
  gapIn: (answer) =>
    listAt(answer, 'unreachables').length ||
    zonesIn(answer).some((zone) => textAt(zone, 'warning', 'code') === 'UNREACHABLE')
      ? 'A zone could not be reached, so its machines are missing from the list.'
      : undefined,
  machineOf(item) {
    const cards = listAt(item, 'networkInterfaces');
    const outside = (list: string, key: string): string[] =>
      cards.flatMap((card) => listAt(card, list)).map((access) => textAt(access, key));
    return {
      id: textAt(item, 'id'),
      name: textAt(item, 'name'),
      public: [...outside('accessConfigs', 'natIP'), ...outside('ipv6AccessConfigs', 'externalIpv6')],
      private: cards.flatMap((card) => [textAt(card, 'networkIP'), textAt(card, 'ipv6Address')]),
      dnsName: textAt(item, 'hostname'),
      isStopped: STOPPED.includes(textAt(item, 'status')),
      tags: [...labelsAt(item, 'labels'), ...textsAt(item, 'tags', 'items')],
    };
  },
};
