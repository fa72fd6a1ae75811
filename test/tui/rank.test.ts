import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseQuery } from '../../src/hosts/query';
import { catalogOf } from '../../src/tui/table/catalog';
import { ranked } from '../../src/tui/table/rank';
import { runs } from '../support/configs';
import { homeWith } from '../support/home';

test('what was typed before never changes the result', () => {
  const config = '# Tags: a\nHost ab ba\n User b\n# Tags: ab, hidden\nHost a-b b\nHost tag aa\n HostName b.a\n';
  const { entries } = catalogOf(homeWith(config).load());
  const steps = fc.array(fc.constantFrom('a', 'b', ' ', '!', 'tag:', 'user:', 'delete', 'delete', 'hidden'), {
    maxLength: 12,
  });
  const holds = (typed) => {
    let [query, withHidden] = ['', false];
    for (const step of typed) {
      if (step === 'hidden') withHidden = !withHidden;
      else query = step === 'delete' ? query.slice(0, -1) : query + step;
      const namesFrom = (list) => ranked(list, parseQuery(query), withHidden).map(({ host }) => host.name);
      expect(namesFrom(entries)).toEqual(namesFrom([...entries]));
    }
  };
  fc.assert(fc.property(steps, holds), runs(500));
});
