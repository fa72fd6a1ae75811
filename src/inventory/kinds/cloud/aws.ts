import { hasKeys, labelTag, listAt, listIn, textAt } from './answer';
import type { Provider } from './provider';

// AWS adds tags of its own, mostly long ids. The scaling group is the one that people select by.
const isShown = (key: string): boolean =>
  key !== 'Name' && (!key.startsWith('aws:') || key === 'aws:autoscaling:groupName');

/** Takes the lists of `--query Reservations[].Instances` and `Reservations[].Instances[]` too. */
const instancesOf = (item: unknown): unknown => (hasKeys(item, 'Instances') ? listAt(item, 'Instances') : item);

export const aws: Provider = {
  name: 'aws',
  title: 'Amazon EC2',
  command: ['aws', 'ec2', 'describe-instances', '--output', 'json'],
  env: { AWS_PAGER: '', AWS_CLI_AUTO_PROMPT: 'off' },
  itemsIn: (answer) => listIn(answer, 'Reservations')?.flatMap(instancesOf),
  isOwn: (item) => hasKeys(item, 'InstanceId', 'State'),
  hasMorePages: (answer) => Boolean(textAt(answer, 'NextToken')),
  machineOf(item) {
    const state = textAt(item, 'State', 'Name');
    // EC2 goes on listing an instance for a while after its end.
    if (state === 'terminated' || state === 'shutting-down') return 'terminated instance';
    const tags = listAt(item, 'Tags').map((tag) => [textAt(tag, 'Key'), textAt(tag, 'Value')] as const);
    const ipv6 = listAt(item, 'NetworkInterfaces').flatMap((card) => listAt(card, 'Ipv6Addresses'));
    return {
      id: textAt(item, 'InstanceId'),
      name: tags.find(([key]) => key === 'Name')?.[1] ?? '',
      public: [
        textAt(item, 'PublicIpAddress'),
        textAt(item, 'Ipv6Address'),
        ...ipv6.map((each) => textAt(each, 'Ipv6Address')),
      ],
      private: [textAt(item, 'PrivateIpAddress')],
      dnsName: textAt(item, 'PublicDnsName') || textAt(item, 'PrivateDnsName'),
      isStopped: state === 'stopped' || state === 'stopping',
      tags: tags.filter(([key]) => isShown(key)).map(([key, value]) => labelTag(key, value)),
    };
  },
};
