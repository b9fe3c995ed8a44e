/** What the forms, the outline and the shortcuts do to the draft. Each is one step of undo. */
import { messageOf } from "../../../api/http";
import { notice, selection } from "../state";
import { currentText, write } from "./draft";
import { applyEdits, type Edit, rearrange } from "./edits";
import { fieldsOf, OBJECT_TYPES, referredType, schemaAt } from "./schema";
import { freeId, objectIds, starter } from "./starters";
import { type Fields, kindOf, listAt, type Path, read, valueAt } from "./tree";

function change(how: (text: string, mission: Fields | undefined) => string, gesture?: unknown) {
  try {
    write(how(currentText(), read(currentText()).mission), gesture);
  } catch (error) {
    notice.set({ kind: "error", text: messageOf(error) });
  }
}

export function edit(edits: readonly Edit[], gesture?: unknown): void {
  change((text) => applyEdits(text, edits), gesture);
}

function inserted(text: string, list: Path, index: number, value: unknown): string {
  return rearrange(text, list, (slots) => slots.toSpliced(index, 0, { value }));
}

export function insert(list: Path, index: number, value: unknown): void {
  change((text) => inserted(text, list, index, value));
  selection.set([...list, index]);
}

function newObject(mission: unknown, type: string) {
  return { id: freeId(mission, type), type, ...starter(type, OBJECT_TYPES.get(type)) };
}

export function addObject(type: string): void {
  const { mission } = read(currentText());
  insert(["scene"], listAt(mission, ["scene"]).length, newObject(mission, type));
}

export function addDisturbance(kind: string): void {
  const { mission } = read(currentText());
  const fields = starter(kind, schemaAt(["disturbances", 0, kind], mission));
  insert(["disturbances"], listAt(mission, ["disturbances"]).length, { [kind]: fields });
}

/** After the selected step, but before a final landing. A task brings its object if it needs one. */
export function addStep(kind: string, positionBefore: (step: number) => number[]): void {
  change((original, mission) => {
    let text = original;
    const steps = listAt(mission, ["steps"]);
    const last = steps.length - (kindOf(steps.at(-1)) === "land" ? 1 : 0);
    const [section, selected] = selection.get();
    const index = section === "steps" ? Math.min(last, Number(selected) + 1) : last;
    const schema = schemaAt(["steps", 0, kind], mission);
    const fields = starter(kind, schema);
    for (const [key, field] of fieldsOf(schema)) {
      const type = referredType(field);
      if (!type) continue;
      const existing = objectIds(mission, type).at(-1);
      const object = newObject(mission, type);
      if (!existing) text = inserted(text, ["scene"], objectIds(mission).length, object);
      fields[key] = existing ?? object.id;
    }
    const position = positionBefore(index);
    if (schema?.properties?.position) fields.position = position;
    selection.set(["steps", index]);
    const body = schema?.items ? [{ t: 3, position }] : fields;
    return inserted(text, ["steps"], index, { [kind]: body });
  });
}

/** Steps that work on the object keep doing so. */
export function renameObject(index: number, id: string): void {
  change((text, mission) => {
    const old = valueAt(mission, ["scene", index, "id"]);
    const references = listAt(mission, ["steps"]).flatMap((step, i) => {
      const at = ["steps", i, kindOf(step)];
      return fieldsOf(schemaAt(at, mission))
        .filter(([key, field]) => referredType(field) && valueAt(mission, [...at, key]) === old)
        .map(([key]) => [...at, key]);
    });
    const paths = [["scene", index, "id"], ...references];
    return applyEdits(
      text,
      paths.map((path) => ({ path, value: id })),
    );
  });
}

/** Runs `how` if the path leads to an item that is in a list. */
function changeItem(path: Path, how: (text: string, list: Path, index: number) => string): void {
  const index = path.at(-1);
  if (typeof index !== "number") return;
  change((text, mission) => (valueAt(mission, path) ? how(text, path.slice(0, -1), index) : text));
}

export function remove(path: Path): void {
  if (path.length === 1) edit([{ path, value: undefined }]);
  changeItem(path, (text, list, index) => {
    const shorter = rearrange(text, list, (slots) => slots.toSpliced(index, 1));
    selection.set(list.length > 1 ? list.slice(0, 2) : []);
    return shorter;
  });
}

export function duplicate(path: Path): void {
  changeItem(path, (text, list, index) => {
    const { mission } = read(text);
    const copy = { ...(valueAt(mission, path) as Fields) };
    if (list[0] === "scene") copy.id = freeId(mission, String(copy.id));
    selection.set([...list, index + 1]);
    return inserted(text, list, index + 1, copy);
  });
}

export function reorder(path: Path, to: number): void {
  changeItem(path, (text, list, index) => {
    if (to < 0 || to >= listAt(read(text).mission, list).length) return text;
    const moved = rearrange(text, list, (slots) =>
      slots.toSpliced(index, 1).toSpliced(to, 0, index),
    );
    selection.set([...list, to]);
    return moved;
  });
}
