// From what a user types to the hosts that are meant.
import { destinationFault } from '../config/address';
import { type Config, isListed, ownBlocks, shortPath } from '../config/model';
import { isPattern, matchesPattern } from '../config/pattern';
import { resolve } from '../config/resolve';
import { hasTag } from '../config/tags';
import { SshmError } from '../errors';
import { didYouMean } from '../text/suggest';
import { tagsOf } from './host';

export function unknownHost(config: Config, name: string, alsoNear: readonly string[] = []): SshmError {
  const hint = didYouMean(name, [...config.names, ...alsoNear]) || ' "sshm search" lists the hosts.';
  return new SshmError(`Host "${name}" not found in ${shortPath(config.path, config.machine.home)}.${hint}`);
}

export function requireListed(config: Config, name: string): void {
  if (!isListed(config, name)) throw unknownHost(config, name);
}

export function requireUsableName(name: string): void {
  const fault = name ? destinationFault(name) : 'is empty';
  if (fault) throw new SshmError(`ssh does not take "${name}" as a host: it ${fault}.`);
}

/** A pattern other than `*` stands for the name. */
function isCoveredByPattern(config: Config, name: string): boolean {
  return resolve(config, name).runs.some(({ block }) => {
    if (!block || block.isSystem || block.condition.kind === 'broken') return false;
    const { condition } = block;
    if (condition.kind === 'host')
      return condition.patterns.some((each) => /[^*]/.test(each) && matchesPattern(name, each));
    return condition.criteria.some(
      (each) =>
        each.name.endsWith('host') && !each.negated && each.argument.split(',').some((one) => /^[^!]*[^*!]/.test(one)),
    );
  });
}

export function requireConnectable(config: Config, name: string, alsoNear: readonly string[] = []): void {
  if (!isListed(config, name) && !isCoveredByPattern(config, name)) throw unknownHost(config, name, alsoNear);
  requireUsableName(name);
}

export function tagsNamed(config: Config, name: string): string[] {
  return tagsOf(ownBlocks(config, name));
}

function selected(config: Config, selector: string): readonly string[] {
  if (isListed(config, selector)) return [selector];
  if (selector.startsWith('tag:')) {
    const tag = selector.slice(4);
    const tagged = config.names.filter((name) => hasTag(tagsNamed(config, name), tag));
    if (tagged.length) return tagged;
    const known = new Set(config.names.flatMap((name) => tagsNamed(config, name)));
    throw new SshmError(`No host has the tag "${tag}".${didYouMean(tag, known)}`);
  }
  if (!isPattern(selector)) throw unknownHost(config, selector);
  const matching = config.names.filter((name) => matchesPattern(name, selector));
  if (!matching.length) throw new SshmError(`No host matches "${selector}".`);
  return matching;
}

/** The hosts that the selectors stand for, each once, in config order. */
export function selectHosts(config: Config, selectors: readonly string[]): string[] {
  const chosen = new Set(selectors.flatMap((selector) => selected(config, selector)));
  return chosen.size === 1 ? [...chosen] : config.names.filter((name) => chosen.has(name));
}
