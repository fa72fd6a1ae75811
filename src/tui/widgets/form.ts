import { SshmError } from '../../errors';
import type { Job } from '../effect';
import type { Line } from '../line';
import { closing, opening, type State, type Step, withTopDialog } from '../state';
import type { Input } from '../terminal/input';
import { isKey, keyOf } from './keys';
import { type Editor, edit, editorWith } from './line-editor';

export interface FieldSpec {
  readonly id: string;
  readonly label: string;
  readonly initial?: string;
  /** A line of help, while the field has the focus. */
  readonly hint?: string | ((values: Values) => string);
  /** Dimmed, while the field is empty. */
  readonly placeholder?: string | ((values: Values) => string);
  /** Makes it a choice among these, instead of text. */
  readonly choices?: readonly string[];
  /** Whole texts that the typed one may become. */
  readonly suggest?: ((text: string) => readonly string[]) | undefined;
  /** There is always an empty one below the last that is filled. */
  readonly repeats?: boolean;
  isShown?(values: Values): boolean;
}

export interface Field extends FieldSpec {
  readonly editor: Editor;
}

/** The trimmed text of a field; for one that repeats, a line for each that is filled. */
export type Values = (id: string) => string;

export interface Form {
  readonly kind: 'form';
  readonly title: string;
  readonly fields: readonly Field[];
  readonly focus: number;
  /** Shown at the field that has the focus. */
  readonly error?: string | undefined;
  /** The suggestions that Ctrl+N is going through. */
  readonly cycle?: { readonly texts: readonly string[]; readonly at: number } | undefined;
  readonly submitLabel: string;
  /** These two may throw an SshmError, which is shown at its field. */
  submit(values: Values, state: State): Step;
  preview?(values: Values, state: State): Step;
  /** Lines under the fields that follow from them. */
  summary?(values: Values): readonly Line[];
  /** Nothing of worth is lost by leaving it. */
  readonly leavesFreely?: boolean;
  /** The work that its submit began, which leaving it cancels. */
  readonly job?: Job;
}

export function formOf(
  specs: readonly FieldSpec[],
  rest: Omit<Form, 'kind' | 'fields' | 'focus'> & { focus?: number },
): Form {
  const fields = specs.map((spec) => ({ ...spec, editor: editorWith(spec.initial ?? spec.choices?.[0] ?? '') }));
  return { kind: 'form', fields, focus: 0, ...rest };
}

export function valuesIn({ fields }: Form): Values {
  return (id) =>
    fields
      .filter((field) => field.id === id)
      .map(({ editor }) => editor.text.trim())
      .filter(Boolean)
      .join('\n');
}

export function shownFields(form: Form): number[] {
  return form.fields.flatMap((field, at) => (field.isShown?.(valuesIn(form)) === false ? [] : [at]));
}

export function suggestionsFor({ cycle, fields, focus }: Form): readonly string[] {
  return cycle?.texts ?? fields[focus]?.suggest?.(fields[focus].editor.text) ?? [];
}

/** Moves the focus to the field that the error names: by its id, or by the keyword that it starts with. */
export function withError(form: Form, message: string, name = ''): Form {
  const wanted = name.toLowerCase();
  const byId = form.fields.findIndex(({ id }) => id.toLowerCase() === wanted);
  const byWord = form.fields.findLastIndex(
    ({ repeats, editor }) => repeats && /\w+/.exec(editor.text)?.[0].toLowerCase() === wanted,
  );
  return { ...form, error: message, focus: [byId, byWord, form.focus].find((at) => at >= 0) ?? 0 };
}

function withEditor(form: Form, editor: Editor): Form {
  const field = form.fields[form.focus] as Field;
  let fields = form.fields.with(form.focus, { ...field, editor });
  if (field.repeats && editor.text && fields[form.focus + 1]?.id !== field.id) {
    fields = fields.toSpliced(form.focus + 1, 0, { ...field, initial: '', editor: editorWith('') });
  }
  return { ...form, fields, error: undefined, cycle: undefined };
}

function withFocusMoved(form: Form, by: number): Form {
  const shown = shownFields(form);
  const focus = shown.at((shown.indexOf(form.focus) + by) % shown.length) ?? 0;
  // What was cut in one field can be put back in the next.
  const { killed } = (form.fields[form.focus] as Field).editor;
  const fields = form.fields.map((field) => ({ ...field, editor: { ...field.editor, killed } }));
  return { ...form, fields, focus, error: undefined, cycle: undefined };
}

function withNextSuggestion(form: Form, by: number): Form {
  const texts = suggestionsFor(form);
  if (!texts.length) return form;
  const at = ((form.cycle?.at ?? (by > 0 ? -1 : 0)) + by + texts.length) % texts.length;
  return { ...withEditor(form, editorWith(texts[at] as string)), cycle: { texts, at } };
}

function leave(state: State, form: Form): Step {
  const isChanged = form.fields.some(({ editor, initial, choices }) => editor.text !== (initial ?? choices?.[0] ?? ''));
  if (form.job) return [closing(state), { kind: 'cancel', job: form.job }];
  if (!isChanged || form.leavesFreely) return [closing(state)];
  const lines: Line[] = [[['What you typed has not been saved.']]];
  return [
    opening(state, { kind: 'confirm', title: 'Discard your changes?', lines, onYes: (asked) => [closing(asked)] }),
  ];
}

export function attempted(state: State, form: Form, action: Form['submit']): Step {
  try {
    return action(valuesIn(form), state);
  } catch (error) {
    if (!(error instanceof SshmError)) throw error;
    return [withTopDialog(state, withError(form, error.message, error.field))];
  }
}

function edited(form: Form, input: Input): Form {
  const { choices, editor } = form.fields[form.focus] as Field;
  if (!choices) {
    const next = edit(editor, input, form.cycle ? undefined : suggestionsFor(form)[0]);
    return next ? withEditor(form, next) : form;
  }
  const key = keyOf(input);
  const by = { left: -1, right: 1, space: 1 }[key];
  const choice = by
    ? choices.at((choices.indexOf(editor.text) + by) % choices.length)
    : choices.find((each) => each[0] === key);
  return choice ? withEditor(form, editorWith(choice)) : form;
}

export function updateForm(state: State, form: Form, input: Input): Step {
  const becomes = (next: Form): Step => [withTopDialog(state, next)];
  const isLast = form.focus === shownFields(form).at(-1);
  if (isKey(input, 'close')) return leave(state, form);
  if (isKey(input, 'save') || (isKey(input, 'enter') && isLast)) return attempted(state, form, form.submit);
  if (isKey(input, 'preview') && form.preview) return attempted(state, form, form.preview);
  if (isKey(input, 'suggest')) return becomes(withNextSuggestion(form, 1));
  let by = isKey(input, 'next') || isKey(input, 'enter') ? 1 : isKey(input, 'previous') ? -1 : 0;
  if (input.type === 'wheel') by = Math.sign(input.rows);
  if (!by) return becomes(edited(form, input));
  // With no other field to go to, these keys go through the suggestions.
  return becomes(form.fields.length === 1 ? withNextSuggestion(form, by) : withFocusMoved(form, by));
}
