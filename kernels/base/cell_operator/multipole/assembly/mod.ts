export { dipoleSum } from "./dipoles";
