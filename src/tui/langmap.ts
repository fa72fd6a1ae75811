// Letters of other keyboard layouts → the keys in the same places on a US keyboard, as Vim's langmap has it.

const LAYOUTS: Record<string, readonly [letters: string, places: string]> = {
  russian: ['йцукенгшщзхъфывапролджэячсмитьбюё', "qwertyuiop[]asdfghjkl;'zxcvbnm,.`"],
  ukrainian: ['іїє', "s]'"],
  belarusian: ['ў', 'o'],
  greek: ['ςερτυθιοπασδφγηξκλζχψωβνμ', 'wertyuiopasdfghjklzxcvbnm'],
  hebrew: ['קראטוןםפשדגכעיחלךזסבהנמצ', 'ertyuiopasdfghjklzxcvbnm'],
};

export const LANGMAP: ReadonlyMap<string, string> = new Map(
  Object.values(LAYOUTS).flatMap(([letters, places]) =>
    [...letters].flatMap((letter, at): [string, string][] => {
      const place = places.charAt(at);
      const hasCapitals = letter !== letter.toUpperCase() && place !== place.toUpperCase();
      return [
        [letter, place],
        ...(hasCapitals ? [[letter.toUpperCase(), place.toUpperCase()] as [string, string]] : []),
      ];
    }),
  ),
);
