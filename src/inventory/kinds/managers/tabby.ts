// Tabby's config.yaml. A profile holds only what differs from the defaults of its group, the user and Tabby itself.
import { bracketed } from '../../../config/address';
import { isObject } from '../../../store/json-file';
import { BadRow, type Reading } from '../../rows';
import type { Kind, ReadContext } from '../kind';
import { readingOf, type Session } from './sessions';

type Mapping = Record<string, unknown>;

const mapping = (value: unknown): Mapping => (isObject(value) ? value : {});
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const word = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? `${value}`.trim() : '';
const sshDefaults = (defaults: unknown): Mapping => mapping(mapping(mapping(defaults).ssh).options);

function forwardOf({ type, host, port, targetAddress, targetPort }: Mapping): string {
  const listen = word(host) ? `${bracketed(word(host))}:${word(port)}` : word(port);
  if (type === 'Dynamic') return `DynamicForward ${listen}`;
  return `${type === 'Remote' ? 'Remote' : 'Local'}Forward ${listen} ${bracketed(word(targetAddress))}:${word(targetPort)}`;
}

/** From the outermost. Older configs have the group's name in place of an id. */
function groupNames(id: string, groups: ReadonlyMap<string, Mapping>): string[] {
  const ids = new Set([id]);
  for (const each of ids) if (ids.size < 100) ids.add(word(groups.get(each)?.parentGroupId));
  return [...ids].reverse().map((each) => word(groups.get(each)?.name) || each);
}

async function read(text: string, { machine }: ReadContext): Promise<Reading> {
  const { content, starts, lines } = (await import('../../parse-yaml')).parseYaml(text);
  const config = mapping(content);
  if (config.encrypted === true)
    throw new BadRow(
      lines.get('encrypted') ?? 1,
      'the config is encrypted. Turn that off in Tabby, under Settings, Vault.',
    );
  const groups = new Map(list(config.groups).map((group) => [word(mapping(group).id), mapping(group)]));
  const sessionOf = (profile: Mapping): Session => {
    const options: Mapping = {
      user: 'root',
      ...sshDefaults(config.profileDefaults),
      ...sshDefaults(groups.get(word(profile.group))?.defaults),
      ...mapping(profile.options),
    };
    return {
      line: starts.get(profile) ?? 1,
      label: word(profile.name),
      reference: word(profile.id),
      protocol: word(profile.type) || 'no type',
      address: word(options.host),
      user: word(options.user),
      port: word(options.port),
      keys: list(options.privateKeys).map((key) => word(key).replace(/^file:\/\//, '')),
      groups: groupNames(word(profile.group), groups),
      via: word(options.jumpHost),
      proxyCommand: options.jumpHost ? '' : word(options.proxyCommand),
      options: [
        ...(options.agentForward === true ? ['ForwardAgent yes'] : []),
        ...(options.x11 === true ? ['ForwardX11 yes'] : []),
        ...list(options.forwardedPorts).map(mapping).map(forwardOf),
      ],
      lost: [
        ...(options.socksProxyHost ? ['a SOCKS proxy'] : []),
        ...(options.httpProxyHost ? ['an HTTP proxy'] : []),
        ...(list(options.scripts).length ? ['a login script'] : []),
      ],
    };
  };
  return readingOf(list(config.profiles).map(mapping).map(sessionOf), machine);
}

export const tabby: Kind = {
  name: 'tabby',
  title: 'Tabby',
  fits: ({ text }) =>
    (/^profiles:/m.test(text) && /^[ -]+type: ["']?(ssh|local|serial|telnet)\b|^hotkeys:/m.test(text)) ||
    (/^encrypted: true/m.test(text) && /^vault:/m.test(text)),
  read,
};
