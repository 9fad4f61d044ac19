#include "method/diagnosis.h"

#include <string.h>

/* Geometry files have about seven digits, so a flow along a side may seem to cross it by this much. */
static bool crosses(const Survey *survey, double normal_speed) {
  return normal_speed > 1e-6 * survey->speed;
}

static KeyName side_key(const Problem *problem, int side) {
  const Side *condition = &problem->sides[side];
  const Setting *set = condition->data.count ? &condition->data : &condition->transfer;
  return setting_name(set->count ? set : &(Setting){.key = KEY_BOUNDARY_FLUX, .side = side});
}

static bool fixes_level(const Side *side, const SideSurvey *found, const Survey *survey) {
  switch (side->kind) {
  case SIDE_STRONG: return true;
  case SIDE_WEAK: return found->diffusion > 0 || crosses(survey, found->inflow);
  case SIDE_INFLOW: return crosses(survey, found->inflow);
  default: return found->transfer > 0;
  }
}

static Status diagnose_steady(const Problem *problem, const Survey *survey, Error *error) {
  if (survey->speed == 0 && survey->diffusivity == 0 && survey->reaction == 0)
    return REFUSE(error, "diffusivity",
                  "a steady problem with neither velocity, diffusivity nor reaction has no equation to "
                  "solve; set one of them");
  bool fixed = survey->reaction > 0 || (problem->conservative && survey->instant.divergent);
  for (int side = 0; side < SIDE_COUNT; side++)
    fixed |= fixes_level(&problem->sides[side], &survey->sides[side], survey);
  if (fixed) return SUBSCALE_OK;
  return REFUSE(
      error, "boundary.value",
      "nothing fixes the level of this steady problem: any constant can be added to a solution. Give a "
      "side a value (where flow enters, if there is no diffusion) or a transfer, or add a reaction");
}

Status diagnose_inflow(const Problem *problem, const Survey *survey, Error *error) {
  for (int side = 0; side < SIDE_COUNT; side++)
    if (problem->sides[side].kind == SIDE_FLUX && crosses(survey, survey->sides[side].bare_inflow))
      return REFUSE(
          error, side_key(problem, side).text,
          "flow enters through the %s side, where the diffusivity is 0, but nothing says what it carries "
          "in. Set boundary.%s.value or boundary.%s.inflow",
          side_names[side], side_names[side], side_names[side]);
  return SUBSCALE_OK;
}

void warn_of_divergence(const Problem *problem, const Survey *survey, Warnings *warnings) {
  warn_about(warnings, "advection", "the velocity has a divergence of up to %.3g. Solving the %s",
             survey->divergence,
             problem->conservative
                 ? "conservative form, with div(a u); `advection = convective` has a.grad(u)"
                 : "convective form, with a.grad(u); `advection = conservative` has div(a u)");
}

/* "left side", "left and top sides", "left, right and top sides" */
static KeyName name_sides(SideSet sides) {
  KeyName list = {""};
  for (SideSet left = sides; left; left &= left - 1) {
    const SideSet after = left & (left - 1);
    const size_t used = strlen(list.text);
    format_text(list.text + used, sizeof list.text - used, "%s%s", side_names[__builtin_ctz(left)],
                after & (after - 1) ? ", "
                : after             ? " and "
                : left == sides     ? " side"
                                    : " sides");
  }
  return list;
}

static void warn_of_sides(const Problem *problem, const Survey *survey, Warnings *warnings) {
  SideSet open = 0, layered = 0;
  for (int side = 0; side < SIDE_COUNT; side++) {
    const SideSurvey *found = &survey->sides[side];
    const SideKind kind = problem->sides[side].kind;
    open |= (SideSet)(kind == SIDE_FLUX && crosses(survey, found->inflow)) << side;
    layered |= (SideSet)(kind == SIDE_STRONG && crosses(survey, found->outflow) && found->peclet > 1) << side;
  }
  if (open)
    warn_about(warnings, side_key(problem, __builtin_ctz(open)).text,
               "flow enters through the %s, with a flux and no value: the solution may be unstable. Consider "
               "boundary.%s.inflow",
               name_sides(open).text, side_names[__builtin_ctz(open)]);
  if (layered)
    warn_about(warnings, side_key(problem, __builtin_ctz(layered)).text,
               "flow leaves through the %s, where the value is strong and the mesh cannot resolve an outflow "
               "boundary layer. If one forms, the solution will oscillate; `enforce = weak` avoids that",
               name_sides(layered).text);
}

Status diagnose(const Problem *problem, const Survey *survey, Warnings *warnings, Error *error) {
  TRY(diagnose_inflow(problem, survey, error));
  if (!problem->timed) TRY(diagnose_steady(problem, survey, error));
  if (survey->instant.divergent) warn_of_divergence(problem, survey, warnings);
  warn_of_sides(problem, survey, warnings);
  for (int d = 0; d < problem->dimension; d++)
    if (map_has_seam(&problem->map, d))
      warn_about(
          warnings, "geometry",
          "the %s and %s sides coincide. That seam is a boundary: the solution is not joined across it",
          side_names[2 * d], side_names[2 * d + 1]);
  return SUBSCALE_OK;
}
