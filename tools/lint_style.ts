// Lint rules against packed code.

const MAX_PARAMETERS = 5;

function oneDeclaration(context: Deno.lint.RuleContext): Deno.lint.LintVisitor {
  return {
    VariableDeclaration(node) {
      if (node.declarations.length === 1 || node.parent.type === "ForStatement") return;
      const start = node.parent.type === "ExportNamedDeclaration" ? "export " : "";
      const statements = node.declarations.map((declaration) =>
        `${node.kind} ${context.sourceCode.getText(declaration)};`
      );
      context.report({
        node,
        message: "Give each declaration a statement of its own.",
        fix: (fixer) => fixer.replaceText(node, statements.join(`\n${start}`)),
      });
    },
  };
}

function noNestedTernary(context: Deno.lint.RuleContext): Deno.lint.LintVisitor {
  return {
    ConditionalExpression(node) {
      if (node.parent.type !== "ConditionalExpression") return;
      context.report({ node, message: "Use statements, or a small named function." });
    },
  };
}

function fewParameters(context: Deno.lint.RuleContext): Deno.lint.LintVisitor {
  const check = (node: Deno.lint.Node & { params: unknown[] }) => {
    if (node.params.length <= MAX_PARAMETERS) return;
    context.report({ node, message: `Pass an object, not over ${MAX_PARAMETERS} arguments.` });
  };
  return { FunctionDeclaration: check, FunctionExpression: check };
}

const plugin: Deno.lint.Plugin = {
  name: "style",
  rules: {
    "one-declaration": { create: oneDeclaration },
    "no-nested-ternary": { create: noNestedTernary },
    "few-parameters": { create: fewParameters },
  },
};

export default plugin;
