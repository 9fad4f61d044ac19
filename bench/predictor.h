// The first guess of src/solver/predictor.c, for the peer: polynomial extrapolation, of the order that would
// have guessed the last step best.
#ifndef SUBSCALE_BENCH_PREDICTOR_H
#define SUBSCALE_BENCH_PREDICTOR_H

#include <cmath>

#include "buffer.h"

class Predictor {
public:
  static constexpr int DIFFERENCES = 6;

  explicit Predictor(size_t length) : differences_(DIFFERENCES, Vector(length)) {}

  Vector guess() const {
    Vector sum = differences_[0];
    for (int order = 1; order < terms_; order++)
      for (size_t i = 0; i < sum.size(); i++) sum[i] += differences_[order][i];
    return sum;
  }

  void learn(Vector missed) {
    double least = INFINITY;
    for (int order = 0; order < DIFFERENCES; order++) {
      Vector &difference = differences_[order];
      missed.swap(difference);
      double square = 0;
      for (size_t i = 0; i < missed.size(); i++) {
        missed[i] = difference[i] - missed[i];
        square += missed[i] * missed[i];
      }
      if (square < least) least = square, terms_ = order + 1;
    }
  }

private:
  std::vector<Vector> differences_; // the last solution, then its backward differences
  int terms_ = 1;
};

#endif
