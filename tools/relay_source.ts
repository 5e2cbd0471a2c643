// The WebAssembly of the relays in lib/tree/calls.ts, as text. AssemblyScript cannot express its references.

/** A target is a struct that holds the function, since JavaScript passes only structs cheaply. */
function relayFor(first: string, result: string): string {
  return `(module
    (type $Callee (func (param ${first} i32) (result ${result})))
    (type $Target (struct (field (ref $Callee))))
    (func (export "targetOf") (param $callee funcref) (result externref)
      (extern.convert_any (struct.new $Target (ref.cast (ref $Callee) (local.get $callee)))))
    (func (export "call")
      (param $target externref) (param $first ${first}) (param $second i32) (result ${result})
      (return_call_ref $Callee (local.get $first) (local.get $second)
        (struct.get $Target 0 (ref.cast (ref $Target) (any.convert_extern (local.get $target)))))))`;
}

export const RELAY_SOURCES: Record<string, string> = {
  number: relayFor("f64", "f64"),
  bigint: relayFor("i64", "f64"),
  words: relayFor("i32", "i32"),
};
