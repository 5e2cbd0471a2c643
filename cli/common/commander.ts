export { Command, CommanderError, InvalidArgumentError, Option } from "npm:commander@14.0.3";
