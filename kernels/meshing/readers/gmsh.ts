/** Gmsh's MSH format, versions 2.2 and 4.1, as text or binary. */
import { dimensionOf, KIND, type Mesh, MeshBuilder, nodeCountOf } from "../../base/mesh.ts";
import { decodeText } from "../../base/text.ts";
import { Cursor } from "./cursor.ts";

const KINDS: Record<number, number> = {
  1: KIND.line2,
  2: KIND.tri3,
  3: KIND.quad4,
  4: KIND.tet4,
  5: KIND.hex8,
  6: KIND.wedge6,
  7: KIND.pyramid5,
  8: KIND.line3,
  9: KIND.tri6,
  10: KIND.quad9,
  11: KIND.tet10,
  12: KIND.hex27,
  13: KIND.wedge18,
  14: KIND.pyramid14,
  16: KIND.quad8,
  17: KIND.hex20,
  18: KIND.wedge15,
  19: KIND.pyramid13,
};
const POINT = 15;

class GmshReader {
  #builder = new MeshBuilder();
  #nodeIndex = new Map<number, number>();
  #names = new Map<string, string>();
  /** By "dimension tag": the physical tags of each entity, and the elements of each physical group and entity. */
  #physicalTags = new Map<string, number[]>();
  #physical = new Map<string, number[]>();
  #elementary = new Map<string, number[]>();
  /** Version 2.2 repeats an element for each physical group that it is in. */
  #seen = new Map<string, number>();
  #version = 0;
  #binary = false;
  #sizeType: "i32" | "u64" = "u64";

  constructor(private cursor: Cursor) {}

  read(): Mesh {
    const { cursor } = this;
    while (cursor.more()) {
      const section = cursor.line();
      if (this.#version === 0 && !["$MeshFormat", "$Comments"].includes(section)) {
        cursor.fail("this is not a Gmsh mesh, which starts with $MeshFormat");
      }
      if (!section.startsWith("$")) this.#fail(`expected a section, but found ${JSON.stringify(section.slice(0, 40))}`);
      const end = `$End${section.slice(1)}`;
      if (!this.#readSection(section) && !cursor.seek(end)) this.#fail(`${section.slice(0, 40)} has no end`);
      if (!cursor.more() || cursor.line() !== end) {
        this.#fail(`expected ${end}: the section is cut, or longer than its header says`);
      }
    }
    if (this.#builder.kinds.length === 0) this.#fail("the mesh has no elements");
    // Where the user defined no physical groups of a dimension, the geometry's own numbers select instead.
    const defined = new Set([...this.#physical.keys()].map((key) => key[0]));
    for (
      const [key, elements] of [
        ...this.#physical,
        ...[...this.#elementary].filter(([key]) => !defined.has(key[0])),
      ]
    ) {
      const [dimension, tag] = key.split(" ").map(Number),
        group = this.#builder.group(dimension, defined.has(key[0]) ? this.#names.get(key) : undefined, tag);
      for (const element of elements) group.push(element);
    }
    return this.#builder.build();
  }

  #readSection(section: string): boolean {
    const modern = this.#version > 4;
    if (section === "$MeshFormat") this.#readFormat();
    else if (section === "$PhysicalNames") this.#readNames();
    else if (modern && (section === "$Entities" || section === "$PartitionedEntities")) {
      this.#readEntities(section !== "$Entities");
    } else if (section === "$Nodes" || section === "$ParametricNodes") {
      modern ? this.#readNodeBlocks() : this.#readNodeList(section !== "$Nodes");
    } else if (section === "$Elements") modern ? this.#readElementBlocks() : this.#readElementList();
    else return false;
    return true;
  }

  #fail(cause: string): never {
    return this.cursor.fail(cause, this.#binary);
  }
  #integer(): number {
    return this.#binary ? this.cursor.binary("i32") : this.cursor.number();
  }
  #size(): number {
    return this.#binary ? this.cursor.binary(this.#sizeType) : this.cursor.number();
  }
  #real(): number {
    return this.#binary ? this.cursor.binary("f64") : this.cursor.number();
  }

  /** Each item takes at least a byte, so a count can be checked before anything is read or allocated. */
  #count(value = this.#size()): number {
    if (Number.isInteger(value) && value >= 0 && value <= this.cursor.remaining) return value;
    return this.#fail(`a header announces ${value} items, but only ${this.cursor.remaining} bytes follow`);
  }

  #countLine(): number {
    const count = this.#count(this.cursor.number());
    this.cursor.line();
    return count;
  }

  #readFormat(): void {
    const { cursor } = this, version = this.#version = cursor.number(), binary = cursor.number() === 1;
    this.#sizeType = cursor.number() === 4 ? "i32" : "u64";
    if (Math.floor(version) !== 2 && version !== 4.1) {
      cursor.fail(`format ${version} is not supported. Save the mesh as version 4.1 or 2.2`);
    }
    cursor.line();
    if (binary) cursor.littleEndian = cursor.binary("i32") === 1;
    this.#binary = binary;
  }

  #readNames(): void {
    for (let count = this.#countLine(); count > 0; count--) {
      this.#names.set(`${this.cursor.number()} ${this.cursor.number()}`, this.cursor.line().replace(/^"(.*)"$/s, "$1"));
    }
  }

  #integers(): number[] {
    return Array.from({ length: this.#count() }, () => this.#integer());
  }

  #readEntities(partitioned: boolean): void {
    if (partitioned) {
      this.#size();
      for (let ghosts = 2 * this.#count(); ghosts > 0; ghosts--) this.#integer();
    }
    [0, 1, 2, 3].map(() => this.#count()).forEach((count, dimension) => {
      for (; count > 0; count--) {
        const tag = this.#integer(), parentDimension = partitioned ? this.#integer() : dimension;
        if (partitioned) this.#integer(), this.#integers();
        for (let k = dimension === 0 ? 3 : 6; k > 0; k--) this.#real();
        const physical = this.#integers().map(Math.abs);
        this.#physicalTags.set(`${dimension} ${tag}`, parentDimension === dimension ? physical : []);
        if (dimension > 0) this.#integers();
      }
    });
  }

  #addNode(tag: number): void {
    this.#nodeIndex.set(tag, this.#builder.addNode(this.#real(), this.#real(), this.#real()));
  }

  #readNodeList(parametric: boolean): void {
    for (let count = this.#countLine(); count > 0; count--) {
      this.#addNode(this.#integer());
      const dimension = parametric ? this.#integer() : 0;
      if (parametric) this.#integer();
      for (let k = dimension % 3; k > 0; k--) this.#real();
    }
  }

  #readNodeBlocks(): void {
    for (let [blocks] = [this.#count(), this.#count(), this.#size(), this.#size()]; blocks > 0; blocks--) {
      const [dimension, , parametric] = [this.#integer(), this.#integer(), this.#integer()];
      for (const tag of Array.from({ length: this.#count() }, () => this.#size())) {
        this.#addNode(tag);
        for (let k = parametric ? dimension : 0; k > 0; k--) this.#real();
      }
    }
  }

  #addElement(type: number, entity: number, physical: number[], readTag: () => number): void {
    if (type === POINT) return void readTag();
    const kind = KINDS[type] ?? this.#fail(`element type ${type} is not supported. Mesh with order 1 or 2`),
      dimension = dimensionOf(kind);
    const nodes = Array.from({ length: nodeCountOf(kind) }, readTag)
      .map((tag) =>
        this.#nodeIndex.get(tag) ?? this.#fail(`an element uses node ${tag}, which the file does not define`)
      );
    const key = this.#version < 4 ? `${type} ${nodes}` : "",
      element = this.#seen.get(key) ?? this.#builder.addElement(kind, nodes);
    const enter = (groups: Map<string, number[]>, tag: number): unknown =>
      groups.get(`${dimension} ${tag}`)?.push(element) ?? groups.set(`${dimension} ${tag}`, [element]);
    if (key) this.#seen.set(key, element);
    for (const tag of physical) if (tag > 0) enter(this.#physical, tag);
    enter(this.#elementary, entity);
  }

  #readElementList(): void {
    const integer = (): number => this.#integer();
    for (let left = this.#countLine(); left > 0;) {
      // A binary file gives the type and the number of tags once for a run of elements; a text file, on each line.
      let [type, run, tagCount] = this.#binary ? [integer(), this.#count(integer()), integer()] : [0, 1, 0];
      if (run === 0) this.#fail("a run of elements is empty");
      for (left -= run; run > 0; run--) {
        integer();
        if (!this.#binary) type = integer(), tagCount = integer();
        const [physical = 0, entity = 0] = Array.from({ length: this.#count(tagCount) }, integer);
        this.#addElement(type, entity, [physical], integer);
      }
    }
  }

  #readElementBlocks(): void {
    for (let [blocks] = [this.#count(), this.#count(), this.#size(), this.#size()]; blocks > 0; blocks--) {
      const [dimension, entity, type] = [this.#integer(), this.#integer(), this.#integer()];
      for (let count = this.#count(); count > 0; count--) {
        this.#size();
        this.#addElement(type, entity, this.#physicalTags.get(`${dimension} ${entity}`) ?? [], () => this.#size());
      }
    }
  }
}

export function readGmsh(bytes: Uint8Array, file: string): Mesh {
  // An editor may have saved a text file with a byte-order mark, as UTF-16, or with other line ends.
  const binary = /\$MeshFormat\s+\S+\s+1\s/.test(decodeText(bytes.subarray(0, 1000)));
  const plain = binary || (bytes[0] === 36 && bytes[1] > 0 && bytes.subarray(0, 100).includes(10));
  return new GmshReader(new Cursor(plain ? bytes : new TextEncoder().encode(decodeText(bytes)), file)).read();
}
