import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

/** Uses the database at the URL that it is given, which has shop.sql, and prints what it finds. */
public class Jdbc {
  public static void main(String[] arguments) throws SQLException {
    try (Connection connection = DriverManager.getConnection(arguments[0])) {
      describe(connection.getMetaData());
      change(connection);
    }
  }

  static void print(String title, ResultSet rows, String... columns) throws SQLException {
    System.out.println(title);
    while (rows.next()) {
      List<String> values = new ArrayList<>();
      for (String column : columns) values.add(rows.getString(column));
      System.out.println("  " + String.join("|", values));
    }
  }

  static void describe(DatabaseMetaData data) throws SQLException {
    print("schemas", data.getSchemas(), "TABLE_SCHEM");
    print("catalogs", data.getCatalogs(), "TABLE_CAT");
    print("tables", data.getTables(null, null, "%", new String[] {"TABLE", "VIEW", "SEQUENCE"}),
        "TABLE_SCHEM", "TABLE_NAME", "TABLE_TYPE", "REMARKS");
    print("columns", data.getColumns(null, "public", "%ustomer", "%"), "TABLE_NAME", "ORDINAL_POSITION", "COLUMN_NAME",
        "DATA_TYPE", "TYPE_NAME", "COLUMN_SIZE", "DECIMAL_DIGITS", "IS_NULLABLE", "IS_AUTOINCREMENT", "REMARKS");
    print("primary keys", data.getPrimaryKeys(null, null, "Order Line"), "COLUMN_NAME", "KEY_SEQ", "PK_NAME");
    String[] key = {"PKTABLE_NAME", "PKCOLUMN_NAME", "FKTABLE_NAME", "FKCOLUMN_NAME", "KEY_SEQ", "UPDATE_RULE",
        "DELETE_RULE", "FK_NAME", "PK_NAME", "DEFERRABILITY"};
    print("imported keys", data.getImportedKeys(null, "sales", "visit"), key);
    print("exported keys", data.getExportedKeys(null, "public", "customer"), key);
    print("indexes", data.getIndexInfo(null, "public", "Order Line", false, true),
        "INDEX_NAME", "NON_UNIQUE", "ORDINAL_POSITION", "COLUMN_NAME", "ASC_OR_DESC");
    print("row identifier", data.getBestRowIdentifier(null, "public", "customer", 0, false), "COLUMN_NAME");
    print("functions", data.getFunctions(null, "public", "%"), "FUNCTION_NAME");
    print("procedures", data.getProcedures(null, "public", "%"), "PROCEDURE_NAME");
    System.out.println(data.getTypeInfo().next() + " " + (data.getMaxColumnNameLength() >= 63) + " "
        + data.getDefaultTransactionIsolation() + " " + data.getConnection().getSchema());
  }

  static void change(Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    String insert = "INSERT INTO customer (name, credit, joined) VALUES (?, ?, ?)";
    try (PreparedStatement batch = connection.prepareStatement(insert, new String[] {"id"})) {
      for (int i = 0; i < 3; ++i) {
        batch.setString(1, "batch " + i);
        batch.setBigDecimal(2, BigDecimal.valueOf(i, 1));
        batch.setTimestamp(3, new Timestamp(86_400_000L * i));
        batch.addBatch();
      }
      System.out.println(Arrays.toString(batch.executeBatch()));
      print("generated keys", batch.getGeneratedKeys(), "id");
    }
    // After five runs the driver names the statement and asks for binary values.
    try (PreparedStatement query = connection.prepareStatement("SELECT * FROM customer WHERE id = ANY (?) ORDER BY id")) {
      query.setFetchSize(1);
      for (int i = 0; i < 7; ++i) {
        query.setArray(1, connection.createArrayOf("int4", new Integer[] {i, 4}));
        ResultSet rows = query.executeQuery();
        rows.next();
        System.out.println(rows.getInt("id") + " " + rows.getBigDecimal("credit"));
      }
      ResultSetMetaData columns = query.getMetaData();
      System.out.println(columns.getColumnTypeName(3) + " " + columns.getPrecision(3) + " " + columns.getScale(3));
    }
    Savepoint before = connection.setSavepoint();
    try (Statement statement = connection.createStatement()) {
      statement.executeUpdate("INSERT INTO \"Order Line\" (customer) VALUES (99)");
    } catch (SQLException refusal) {
      System.out.println(refusal.getSQLState());
      connection.rollback(before);
    }
    print("count", connection.createStatement().executeQuery("SELECT count(*) FROM customer"), "count");
    connection.rollback();
  }
}
