import type { Rule } from '../../../../checks/rule';

export const exposedSecret: Rule = {
  id: 'exposed-secret',
  severity: 'warning',
  summary: "An Alapa model's JSON output shows a password or a token.",
  *check(project) {
    for (const [entity, app] of project.entities()) {
      const declaration = app.declaration(entity.name);
      if (!declaration?.fullyResolved) continue;
      const includes = declaration.exposure?.includes ?? [];
      for (const { property, exposure, selected, span } of entity.fields) {
        if (exposure !== 'exposed' || !selected || !SECRET_NAME.test(property)) continue;
        const remedy = includes.length ? 'Leave it out of the includes' : 'Add @ExcludeField()';
        yield {
          message: `"${property}" is sent along whenever a ${entity.name} becomes JSON. ${remedy}.`,
          span: includes.find(({ field }) => field === property)?.span ?? span,
        };
      }
    }
  },
};

/** By the end of the name, so that `passwordChangedAt` and `tokenCount` are not taken for one. */
const SECRET_NAME = /(password|passwd|token|secret|(api|private|secret)_?key)(_?(hash|digest))?$/i;
