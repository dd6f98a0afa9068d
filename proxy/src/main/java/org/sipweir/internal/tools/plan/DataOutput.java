package org.sipweir.internal.tools.plan;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import org.sipweir.internal.tools.plan.ResultTable.Column;
import org.sipweir.internal.tools.text.Numbers;

/** Results in full, for programs. What is not finite is null in JSON and empty in CSV. */
record DataOutput(PrintWriter out) {
  void json(List<Figure> figures) throws IOException {
    try (JsonGenerator json = startObject()) {
      for (Figure figure : figures) {
        json.writeFieldName(figure.key());
        write(json, figure.value());
      }
    }
    out.println();
  }

  void json(int rows, List<Column> columns) throws IOException {
    try (JsonGenerator json = startObject()) {
      for (Column column : columns) {
        json.writeArrayFieldStart(column.key());
        for (int row = 0; row < rows; row++) {
          write(json, column.at(row));
        }
        json.writeEndArray();
      }
    }
    out.println();
  }

  void csv(List<Figure> figures) {
    out.println(figures.stream().map(Figure::key).collect(joining(",")));
    out.println(figures.stream().map(figure -> cell(figure.value())).collect(joining(",")));
  }

  void csv(ResultTable table) {
    List<Column> columns = table.columns();
    out.println(columns.stream().map(Column::key).collect(joining(",")));
    for (int i = 0; i < table.rows(); i++) {
      int row = i;
      // Unlike println, this does not flush each of what may be millions of rows.
      out.print(columns.stream().map(column -> cell(column.at(row))).collect(joining(",")));
      out.print(System.lineSeparator());
    }
  }

  /** Closing the generator ends the object and leaves the stream open. */
  private JsonGenerator startObject() throws IOException {
    JsonGenerator json =
        JsonFactory.builder()
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .build()
            .createGenerator(out);
    json.writeStartObject();
    return json;
  }

  private static void write(JsonGenerator json, double value) throws IOException {
    if (Double.isFinite(value)) {
      json.writeNumber(Numbers.full(value));
    } else {
      json.writeNull();
    }
  }

  private static String cell(double value) {
    return Double.isFinite(value) ? Numbers.full(value) : "";
  }
}
