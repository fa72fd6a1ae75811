import { keyFor } from '../../keymap';
import type { Feature } from '../../state';
import { onHost, opening, runAction } from '../../steps';
import { detailLines } from '../../views/details';
import { pagerOf } from '../../widgets/pager';

const showDetails = onHost((state, host) => [
  opening(
    state,
    pagerOf({
      title: host.name,
      width: 100,
      content: (width) => detailLines(state, host, width, true),
      exits: [[keyFor(state.keymap, 'open_editor'), 'open in $EDITOR', (closed) => runAction(closed, 'open_editor')]],
    }),
  ),
]);

export const detailsFeature: Feature = {
  actions: [
    {
      name: 'details',
      keys: ['i'],
      label: 'details, with where each value comes from',
      section: 'Use',
      footer: { host: [70] },
      run: showDetails,
    },
  ],
};
