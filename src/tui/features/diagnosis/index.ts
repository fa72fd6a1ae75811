import { keyFor } from '../../keymap';
import { BAD } from '../../line';
import type { Feature } from '../../state';
import { onHost, withNotice } from '../../steps';
import { withCursorOn } from '../../table/table';
import { openDiagnosis } from './dialog';

export const diagnosisFeature: Feature = {
  actions: [
    {
      name: 'diagnose',
      keys: ['!'],
      yieldsKey: true,
      label: 'find out why the login fails',
      section: 'Use',
      run: onHost((state, { name }) => openDiagnosis(state, name)),
    },
  ],
  onLoginFailed(state, { name }) {
    if (!state.keymap.keysOf.get('diagnose')?.length) return [state];
    const offer = `${keyFor(state.keymap, 'diagnose')} finds out why.`;
    // In the filter, the key would be typed as text.
    const atHost = { ...state, focus: 'table' as const, table: withCursorOn(state.table, name) };
    return [withNotice(atHost, state.notice ? `${state.notice.text} ${offer}` : offer, BAD)];
  },
};
