/** Wavefront OBJ. Objects, groups and materials all become surface groups. */
import { type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { quoted } from "../../base/text.ts";
import { linesOf } from "./lines.ts";
import { addPolygon, MAX_POLYGON_CORNERS } from "./polygon.ts";

const FREE_FORM = ["cstype", "surf", "curv"];

export function readObj(bytes: Uint8Array, file: string): Mesh {
  const builder = new MeshBuilder(), names: Record<string, string[]> = { o: [], g: [], usemtl: [] };
  let carried = "", groups: number[][] | undefined;
  for (const line of linesOf(bytes, file)) {
    const text = (carried + line.text.replace(/(^|\s)#.*/, "")).trim();
    if ((carried = text.endsWith("\\") ? `${text.slice(0, -1)} ` : "")) continue;
    const [first, ...words] = text.split(/\s+/), keyword = first.toLowerCase();
    if (keyword === "v") builder.addNode(line.real(words[0]), line.real(words[1]), line.real(words[2]));
    else if (Object.hasOwn(names, keyword)) {
      // The format gives "g" several names, but exporters also write one name with spaces in it.
      names[keyword] = [words.join(" "), ...keyword === "g" && words.length <= 16 ? words : []].filter(Boolean);
      groups = undefined;
    } else if (keyword === "f") {
      if (words.length < 3 || words.length > MAX_POLYGON_CORNERS) {
        line.fail(`a face needs 3 to ${MAX_POLYGON_CORNERS} vertices, but has ${words.length}`);
      }
      const count = builder.coordinates.length / 3;
      const nodes = words.map((word) => {
        const given = line.integer(word.split("/")[0]), node = given < 0 ? count + given : given - 1;
        return node >= 0 && node < count ? node : line.fail(`a face uses vertex ${given}, but ${count} are defined`);
      });
      groups ??= [...new Set(Object.values(names).flat())].map((name) => builder.group(2, name));
      for (const element of addPolygon(builder, nodes)) for (const group of groups) group.push(element);
    } else if (FREE_FORM.includes(keyword)) line.fail("free-form surfaces are not supported. Export polygons");
    else if (!/^[a-z_]*\d?$/.test(keyword)) line.fail(`${quoted(first)} is not a statement of OBJ`);
  }
  return builder.build();
}
