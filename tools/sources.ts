/** Lists the files of the project below the given folders, as paths from its root. */
export function* walk(...folders: string[]): Generator<string> {
  for (const folder of folders) {
    for (const entry of [...Deno.readDirSync(folder)].sort((a, b) => a.name.localeCompare(b.name))) {
      if (entry.isDirectory) yield* walk(`${folder}/${entry.name}`);
      else yield `${folder}/${entry.name}`;
    }
  }
}
