declare module 'blessed/lib/widgets/screen' {
  type Cell = [attributes: number, character: string];

  export default class Screen {
    constructor(options: { program: object });
    lines: (Cell[] & { dirty: boolean })[];
    /** Makes empty buffers of the program's size, and clears the terminal. */
    alloc(): void;
    /** Writes the cells that differ from the last drawing. */
    draw(firstRow: number, lastRow: number): void;
  }
}
