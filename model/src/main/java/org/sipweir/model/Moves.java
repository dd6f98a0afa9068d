package org.sipweir.model;

import java.util.ArrayList;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * Rates from the phases of one level to those of the next: a matrix with one or two entries a row.
 */
final class Moves {
  private record Move(int from, int to, double rate) {}

  private final int rows;
  private final int columns;
  private final List<Move> moves = new ArrayList<>();

  Moves(int rows, int columns) {
    this.rows = rows;
    this.columns = columns;
  }

  Moves add(int from, int to, double rate) {
    moves.add(new Move(from, to, rate));
    return this;
  }

  /** The product of this matrix and {@code right}. */
  DMatrixRMaj times(DMatrixRMaj right) {
    int width = right.numCols;
    var product = new DMatrixRMaj(rows, width);
    for (Move move : moves) {
      for (int j = 0; j < width; j++) {
        product.data[move.from * width + j] += move.rate * right.data[move.to * width + j];
      }
    }
    return product;
  }

  /** The product of {@code left} and this matrix. */
  DMatrixRMaj after(DMatrixRMaj left) {
    var product = new DMatrixRMaj(left.numRows, columns);
    for (int i = 0; i < left.numRows; i++) {
      for (Move move : moves) {
        product.data[i * columns + move.to] += left.data[i * rows + move.from] * move.rate;
      }
    }
    return product;
  }

  DMatrixRMaj dense() {
    var matrix = new DMatrixRMaj(rows, columns);
    moves.forEach(move -> matrix.add(move.from, move.to, move.rate));
    return matrix;
  }
}
