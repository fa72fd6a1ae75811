import { referenceFor } from '../../../config/password-from';
import { setTerminalOwner } from '../../../ssh/password/terminal';
import { DIM } from '../../line';
import type { Feature } from '../../state';

export const passwordsFeature: Feature = {
  // A locked manager borrows the terminal to ask, unless a login or an editor has it.
  onStart: ({ terminal }) =>
    setTerminalOwner({ lend: (borrower) => (terminal.isOnScreen ? terminal.lend(borrower) : undefined) }),
  detailLines(state, host) {
    const reference = referenceFor(state.table.catalog.config, host.name);
    return reference === undefined ? [] : [[['password from ', DIM], [reference]]];
  },
};
