/** The mesh of an Abaqus or CalculiX deck: parts, instances, sets and surfaces. Materials and steps are ignored. */
import { type Mesh, MeshBuilder, nodeCountOf } from "../../base/mesh.ts";
import { quoted } from "../../base/text.ts";
import { cross, dot, minus, norm, plus, times, unit, type Vector, vectorAt } from "../../base/vector.ts";
import { type Card, cellsOf, type Includer, readCards } from "./abaqus_deck.ts";
import { elementType, type Plane, SHAPELESS } from "./abaqus_elements.ts";
import { addGroups, NamedSets, type SurfaceEntry } from "./abaqus_groups.ts";
import type { Line } from "./lines.ts";

/** Keywords that make nodes or elements by rule. Ignoring them would lose part of the mesh. */
const GENERATORS = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"];
/** The most members that all sets together may be given, which bounds what a short deck can make by nesting. */
const MAX_SET_ENTRIES = 2e7;

/** The assembly, or one instance: its labels, and its placement. */
interface Scope {
  name: string;
  labels: Record<"node" | "element", Map<number, number>>;
  place(point: Vector): Vector;
}

function newScope(name: string, place: Scope["place"] = (point) => point): Scope {
  return { name, labels: { node: new Map(), element: new Map() }, place };
}

function numbersOf(line: Line, count: number): number[] {
  const cells = cellsOf(line.text);
  return Array.from({ length: count }, (_, k) => line.real(cells[k] || "0"));
}

/** An instance is translated first, and then turned about the line from a to b by an angle in degrees. */
function placementOf({ data }: Card): Scope["place"] {
  const turn = data.find(({ text }) => cellsOf(text).length > 3), move = data.find((line) => line !== turn);
  const shift = vectorAt(move ? numbersOf(move, 3) : [0, 0, 0], 0), values = turn && numbersOf(turn, 7);
  if (!values?.[6]) return (point) => plus(point, shift);
  const a = vectorAt(values, 0), along = minus(vectorAt(values, 1), a), angle = values[6] * Math.PI / 180;
  const axis = norm(along) > 0 ? unit(along) : turn!.fail("the axis of rotation has no length");
  return (point) => {
    const r = minus(plus(point, shift), a), foot = times(axis, dot(axis, r));
    return plus(plus(plus(a, foot), minus(r, foot), Math.cos(angle)), cross(axis, r), Math.sin(angle));
  };
}

/** *SYSTEM gives an origin, then perhaps a point on the x axis, then perhaps a point in the x-y plane. */
function systemOf({ data: [first, second] }: Card): Scope["place"] {
  if (!first) return (point) => point;
  const values = numbersOf(first, 6), origin = vectorAt(values, 0);
  if (cellsOf(first.text).length <= 3) return (point) => plus(point, origin);
  const along = minus(vectorAt(values, 1), origin), x = unit(second ? along : [along[0], along[1], 0]);
  const z: Vector = second ? unit(cross(x, minus(vectorAt(numbersOf(second, 3), 0), origin))) : [0, 0, 1];
  if (!Number.isFinite(norm(x) + norm(z))) first.fail("the points of *SYSTEM do not span a plane");
  return ([a, b, c]) => plus(plus(plus(origin, x, a), cross(z, x), b), z, c);
}

class AbaqusReader {
  #builder = new MeshBuilder();
  #assembly = newScope("");
  #instances = new Map<string, Scope>();
  #sets = { node: new NamedSets<number>(), element: new NamedSets<number>() };
  #surfaces = new NamedSets<SurfaceEntry>();
  #planes = new Set<Plane>();
  #entries = 0;

  read(cards: Card[]): Mesh & { plane?: Plane } {
    const parts = new Map<string, Card[]>(), top: Card[] = [], instances: [Card, Card[]][] = [];
    let current = top, opened: Card | undefined;
    for (const card of cards) {
      if (card.keyword === "PART") parts.set(this.#need(opened = card, "NAME").toUpperCase(), current = []);
      else if (card.keyword === "INSTANCE") instances.push([opened = card, current = []]);
      else if (card.keyword === "ENDPART" || card.keyword === "ENDINSTANCE") current = top, opened = undefined;
      else current.push(card);
    }
    opened?.line.fail(`the file is cut: *${opened.keyword} has no *END ${opened.keyword}`);
    for (const [card, own] of instances) {
      const name = this.#need(card, "PART"), scope = newScope(this.#need(card, "NAME"), placementOf(card));
      this.#readScope(scope, [
        ...parts.get(name.toUpperCase()) ?? card.line.fail(`there is no part ${quoted(name)}`),
        ...own,
      ]);
    }
    // Mesh generators write parts without an assembly. Each then stands once, where it was defined.
    if (instances.length === 0) { for (const [name, own] of parts) this.#readScope(newScope(name), own); }
    this.#readScope(this.#assembly, top);
    const mesh = addGroups(this.#builder.build(), this.#sets.element, this.#sets.node, this.#surfaces);
    // Gmsh writes the surfaces of a 3D model as plane stress elements, so the coordinates have the last word.
    const flat = mesh.elements.items.every((node) => mesh.coordinates[3 * node + 2] === 0), [first] = this.#planes;
    return flat && first ? { ...mesh, plane: this.#planes.size === 1 ? first : "unspecified" } : mesh;
  }

  #need({ parameters, line, keyword }: Card, name: string): string {
    return parameters.get(name) || line.fail(`*${keyword} needs ${name}=`);
  }

  #readScope(scope: Scope, cards: Card[]): void {
    let system: Scope["place"] = (point) => point;
    for (const card of cards) {
      if (GENERATORS.includes(card.keyword)) {
        card.line.fail(`*${card.keyword} is not supported. Write out every node and element`);
      }
      if (card.keyword === "SYSTEM") system = systemOf(card);
      if (card.keyword === "NODE") this.#readNodes(scope, card, system);
    }
    for (const card of cards) if (card.keyword === "ELEMENT") this.#readElements(scope, card);
    for (const card of cards) if (card.keyword === "NSET" || card.keyword === "ELSET") this.#readSet(scope, card);
    for (const card of cards) if (card.keyword === "SURFACE") this.#readSurface(scope, card);
    if (!scope.name) return;
    this.#instances.set(scope.name.toUpperCase(), scope);
    const whole = this.#sets.element.open("", scope.name);
    for (const element of scope.labels.element.values()) if (element >= 0) whole.add(element);
  }

  #setOf(scope: Scope, noun: "node" | "element", { parameters }: Card): Set<number> | undefined {
    const name = parameters.get(noun === "node" ? "NSET" : "ELSET");
    return name ? this.#sets[noun].open(scope.name, name) : undefined;
  }

  #readNodes(scope: Scope, card: Card, system: Scope["place"]): void {
    const set = this.#setOf(scope, "node", card), form = card.parameters.get("SYSTEM")?.toUpperCase() ?? "R";
    if (form !== "R" && form !== "C") card.line.fail(`nodes in SYSTEM=${form} are not supported`);
    for (const line of card.data) {
      const cells = cellsOf(line.text), label = line.integer(cells[0]);
      if (cells.length < 2) line.fail("a node has no coordinates");
      const [a, b, c] = [1, 2, 3].map((k) => line.real(cells[k] || "0")), angle = b * Math.PI / 180;
      const point = scope.place(system(form === "C" ? [a * Math.cos(angle), a * Math.sin(angle), c] : [a, b, c]));
      if (!point.every(Number.isFinite)) line.fail("the node is too far away");
      scope.labels.node.set(label, this.#builder.addNode(...point));
      set?.add(scope.labels.node.get(label)!);
    }
  }

  #readElements(scope: Scope, card: Card): void {
    const name = this.#need(card, "TYPE").toUpperCase(), type = elementType(name);
    const set = this.#setOf(scope, "element", card), { data } = card;
    if (SHAPELESS.test(name)) {
      return data.forEach((line) => scope.labels.element.set(line.integer(cellsOf(line.text)[0]), -1));
    }
    if (!type) return card.line.fail(`element type ${quoted(name)} is not supported`);
    if (type.plane) this.#planes.add(type.plane);
    const count = nodeCountOf(type.kind);
    for (let k = 0; k < data.length; k++) {
      const line = data[k], cells = cellsOf(line.text), nodes = new Array<number>(count);
      while (cells.length <= count && data[k + 1]) cells.push(...cellsOf(data[++k].text).slice(0, 99));
      // A beam may have a further node that orients its section.
      if (cells.length <= count || (cells.length > count + 1 && !/^(B|PIPE)/.test(name))) {
        line.fail(`an element of type ${name} needs ${count} nodes, but has ${cells.length - 1}`);
      }
      cells.slice(1, count + 1).forEach((cell, a) =>
        nodes[type.order?.[a] ?? a] = scope.labels.node.get(line.integer(cell)) ??
          line.fail(`an element uses node ${cell}, which the file does not define`)
      );
      const label = line.integer(cells[0]), element = this.#builder.addElement(type.kind, nodes);
      if (scope.labels.element.has(label)) line.fail(`element ${label} is defined twice`);
      scope.labels.element.set(label, element), set?.add(element);
    }
  }

  /** What a label or a set's name stands for. Either may start with an instance's name and a point. */
  #resolve(scope: Scope, noun: "node" | "element", cell: string, line: Line): number[] {
    const set = this.#sets[noun].find(scope.name, cell), [, instance, label] = cell.match(/^(?:(.+)\.)?(\d+)$/) ?? [];
    this.#spend(set?.size ?? 1, line);
    if (set) return [...set];
    if (!label) line.fail(`there is no ${noun} set ${quoted(cell)}`);
    // Sets often list labels that were deleted later, which Abaqus allows.
    const found = (instance ? this.#instance(instance, line) : scope).labels[noun].get(Number(label)) ?? -1;
    return found < 0 ? [] : [found];
  }

  #instance(name: string, line: Line): Scope {
    return this.#instances.get(name.toUpperCase()) ?? line.fail(`there is no instance ${quoted(name)}`);
  }

  #spend(count: number, line: Line): void {
    if ((this.#entries += count) > MAX_SET_ENTRIES) line.fail(`the sets have more than ${MAX_SET_ENTRIES} entries`);
  }

  #readSet(scope: Scope, card: Card): void {
    const noun = card.keyword === "NSET" ? "node" : "element", instance = card.parameters.get("INSTANCE");
    const source = instance ? this.#instance(instance, card.line) : scope, labels = source.labels[noun];
    const set = this.#sets[noun].open(scope.name, this.#need(card, card.keyword));
    const ofElements = noun === "node" && card.parameters.get("ELSET");
    if (ofElements) {
      const { elements: { starts, items } } = this.#builder.build();
      for (const e of this.#resolve(source, "element", ofElements, card.line)) {
        for (const node of items.subarray(starts[e], starts[e + 1])) set.add(node);
      }
    }
    for (const line of card.data) {
      const cells = cellsOf(line.text);
      if (!card.parameters.has("GENERATE")) {
        for (const cell of cells.filter(Boolean)) {
          for (const item of this.#resolve(source, noun, cell, line)) set.add(item);
        }
        continue;
      }
      const [first, last, step] = [cells[0], cells[1], cells[2] || "1"].map((cell) => line.integer(cell));
      if (step < 1) line.fail(`the step of GENERATE must be positive, but is ${step}`);
      // A range may be far longer than the mesh.
      const count = Math.max(0, Math.floor((last - first) / step) + 1);
      this.#spend(Math.min(count, labels.size), line);
      for (
        const label of count > labels.size ? labels.keys() : Array.from({ length: count }, (_, k) => first + k * step)
      ) {
        const item = labels.get(label) ?? -1;
        if (item >= 0 && label >= first && label <= last && (label - first) % step === 0) set.add(item);
      }
    }
  }

  #readSurface(scope: Scope, card: Card): void {
    const type = card.parameters.get("TYPE")?.toUpperCase() ?? "ELEMENT", name = this.#need(card, "NAME");
    if ((type !== "ELEMENT" && type !== "NODE") || card.parameters.has("COMBINE") || card.parameters.has("CROP")) {
      return;
    }
    for (const line of card.data) {
      const [cell = "", face = ""] = cellsOf(line.text);
      const members = this.#resolve(scope, type === "NODE" ? "node" : "element", cell, line);
      this.#surfaces.open(scope.name, name).add({
        members,
        face: type === "NODE" ? "NODES" : face.toUpperCase(),
        line,
      });
    }
  }
}

export function readAbaqus(bytes: Uint8Array, file: string, include?: Includer): Mesh & { plane?: Plane } {
  return new AbaqusReader().read(readCards(bytes, file, include));
}
