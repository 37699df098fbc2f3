package io.jepa4j.service.reference;

import static org.eclipse.microprofile.openapi.OASFactory.createSchema;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.PropertyNamingStrategies.SnakeCaseStrategy;
import java.lang.reflect.AnnotatedArrayType;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.eclipse.microprofile.openapi.models.Components;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.media.Schema.SchemaType;
import org.jspecify.annotations.Nullable;

/** Describes Java types as the service writes them, on top of what a schema already says. */
record Schemas(Components components) {
  private static final Map<String, SchemaType> SCALARS =
      Map.of(
          "string", SchemaType.STRING,
          "boolean", SchemaType.BOOLEAN,
          "int", SchemaType.INTEGER,
          "integer", SchemaType.INTEGER,
          "long", SchemaType.INTEGER,
          "float", SchemaType.NUMBER,
          "double", SchemaType.NUMBER);

  /** The schema of this name in a map of them, or a new one. */
  static Schema in(@Nullable Map<String, Schema> schemas, String name) {
    return schemas != null && schemas.containsKey(name) ? schemas.get(name) : createSchema();
  }

  /** An {@link Object} or a JSON tree gets nothing: only the document can say what it holds. */
  Schema describe(AnnotatedType type, Schema schema) {
    if (type instanceof AnnotatedArrayType array) {
      return type.getType() == byte[].class
          ? schema.type(List.of(SchemaType.STRING)).contentEncoding("base64")
          : schema
              .type(List.of(SchemaType.ARRAY))
              .items(element(array.getAnnotatedGenericComponentType()));
    }
    if (type instanceof AnnotatedParameterizedType listOrMap) {
      AnnotatedType[] arguments = listOrMap.getAnnotatedActualTypeArguments();
      return arguments.length == 1
          ? schema.type(List.of(SchemaType.ARRAY)).items(element(arguments[0]))
          : schema
              .type(List.of(SchemaType.OBJECT))
              .additionalPropertiesSchema(element(arguments[1]));
    }
    return describe((Class<?>) type.getType(), schema);
  }

  /** A record, or a sealed interface of records, becomes a component under its own name. */
  Schema describe(Class<?> type, Schema schema) {
    String name = type.getSimpleName();
    if (type.isRecord() || type.isSealed()) {
      components.addSchema(name, define(type, in(components.getSchemas(), name)));
      return schema.ref(name);
    }
    if (type.isEnum()) {
      Stream<Object> names = Arrays.stream(type.getEnumConstants()).map(Schemas::lowerCase);
      return schema.type(List.of(SchemaType.STRING)).enumeration(names.toList());
    }
    SchemaType scalar = SCALARS.get(lowerCase(name));
    return scalar == null
        ? schema
        : schema.type(List.of(scalar)).format(type == long.class ? "int64" : null);
  }

  private Schema element(AnnotatedType type) {
    Schema schema = describe(type, createSchema());
    return type.isAnnotationPresent(Nullable.class) ? schema.addType(SchemaType.NULL) : schema;
  }

  private Schema define(Class<?> type, Schema schema) {
    if (type.isSealed()) {
      Stream<Class<?>> choices = Arrays.stream(type.getPermittedSubclasses());
      return schema.anyOf(choices.map(choice -> describe(choice, createSchema())).toList());
    }
    List<String> required = new ArrayList<>();
    for (RecordComponent field : type.getRecordComponents()) {
      AnnotatedType declared = field.getAnnotatedType();
      String name = SnakeCaseStrategy.INSTANCE.translate(field.getName());
      if (field.getAccessor().isAnnotationPresent(JsonValue.class)) {
        return describe(declared, schema);
      } else if (!field.getAccessor().isAnnotationPresent(JsonAnyGetter.class)) {
        schema.addProperty(name, describe(declared, in(schema.getProperties(), name)));
        if (!declared.isAnnotationPresent(Nullable.class)) {
          required.add(name);
        }
      }
    }
    return schema.type(List.of(SchemaType.OBJECT)).required(required);
  }

  private static String lowerCase(Object name) {
    return name.toString().toLowerCase(Locale.ROOT);
  }
}
