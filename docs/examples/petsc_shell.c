/* Subscale's operator and preconditioner as PETSc shells, under any PETSc Krylov method. The exact solution
 * is x^2, which the splines hold.
 *
 *   cc petsc_shell.c $(pkg-config --cflags --libs subscale petsc mpi-c) -o petsc_shell
 *   ./petsc_shell -ksp_type bcgs -ksp_monitor */
#include <petscksp.h>
#include <subscale.h>

#define CHECK(solver, call)                                                                                  \
  PetscCheck((call) == SUBSCALE_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", subscale_solver_error(solver, NULL))

static int square(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                  double *values) {
  (void)context, (void)y, (void)z, (void)t;
  for (size_t i = 0; i < count; i++) values[i] = x[i] * x[i];
  return 0;
}

/* Flow along y carries x^2 unchanged, and the source makes up for diffusion. */
static int describe(subscale_problem *problem) {
  return subscale_problem_set_number(problem, "elements", 32) ||
         subscale_problem_set_number(problem, "velocity.y", 1) ||
         subscale_problem_set_number(problem, "diffusivity", 0.01) ||
         subscale_problem_set_number(problem, "source", -0.02) ||
         subscale_problem_set_function(problem, "boundary.value", square, NULL, SUBSCALE_USES_X) ||
         subscale_problem_set_function(problem, "exact", square, NULL, SUBSCALE_USES_X);
}

typedef subscale_status (*Action)(subscale_solver *, const double *, double *);

static PetscErrorCode act(Action action, subscale_solver *solver, Vec in, Vec out) {
  const double *input;
  double *output;
  PetscCall(VecGetArrayRead(in, &input));
  PetscCall(VecGetArrayWrite(out, &output));
  CHECK(solver, action(solver, input, output));
  PetscCall(VecRestoreArrayRead(in, &input));
  return VecRestoreArrayWrite(out, &output);
}

static PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
  subscale_solver *solver;
  PetscCall(MatShellGetContext(matrix, &solver));
  return act(subscale_solver_apply, solver, in, out);
}

static PetscErrorCode precondition(PC shell, Vec in, Vec out) {
  subscale_solver *solver;
  PetscCall(PCShellGetContext(shell, &solver));
  return act(subscale_solver_precondition, solver, in, out);
}

static PetscErrorCode create_krylov(subscale_solver *solver, Mat *matrix, KSP *krylov) {
  double unknowns;
  CHECK(solver, subscale_solver_result(solver, "unknowns", &unknowns));
  const PetscInt size = (PetscInt)unknowns;
  PetscCall(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, solver, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))multiply));

  PC shell;
  PetscCall(KSPCreate(PETSC_COMM_SELF, krylov));
  PetscCall(KSPSetOperators(*krylov, *matrix, *matrix));
  PetscCall(KSPGetPC(*krylov, &shell));
  PetscCall(PCSetType(shell, PCSHELL));
  PetscCall(PCShellSetContext(shell, solver));
  PetscCall(PCShellSetApply(shell, precondition));
  PetscCall(KSPSetPCSide(*krylov, PC_RIGHT));
  PetscCall(KSPSetTolerances(*krylov, 1e-10, 0, PETSC_DEFAULT, 500));
  PetscCall(KSPSetErrorIfNotConverged(*krylov, PETSC_TRUE));
  return KSPSetFromOptions(*krylov);
}

static PetscErrorCode solve(subscale_solver *solver) {
  Mat matrix;
  KSP krylov;
  Vec u, b;
  PetscInt iterations;
  double *entries, error;
  PetscCall(create_krylov(solver, &matrix, &krylov));
  PetscCall(MatCreateVecs(matrix, &u, &b));

  PetscCall(VecGetArray(b, &entries));
  CHECK(solver, subscale_solver_rhs(solver, entries));
  PetscCall(VecRestoreArray(b, &entries));
  PetscCall(KSPSolve(krylov, b, u));
  PetscCall(VecGetArray(u, &entries));
  CHECK(solver, subscale_solver_accept(solver, entries));
  PetscCall(VecRestoreArray(u, &entries));

  CHECK(solver, subscale_solver_result(solver, "error_l2", &error));
  PetscCall(KSPGetIterationNumber(krylov, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "iterations = %d\nerror_l2 = %g\n", (int)iterations, error));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&b));
  PetscCall(KSPDestroy(&krylov));
  return MatDestroy(&matrix);
}

int main(int argc, char **argv) {
  subscale_problem *problem;
  subscale_solver *solver;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCheck(!subscale_problem_create(&problem), PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscCheck(!describe(problem) && !subscale_solver_create(problem, &solver), PETSC_COMM_SELF, PETSC_ERR_LIB,
             "%s", subscale_problem_error(problem, NULL));
  PetscCall(solve(solver));
  subscale_solver_destroy(solver);
  subscale_problem_destroy(problem);
  return PetscFinalize();
}
