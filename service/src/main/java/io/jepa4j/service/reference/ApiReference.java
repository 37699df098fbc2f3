package io.jepa4j.service.reference;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static org.eclipse.microprofile.openapi.OASFactory.createContent;
import static org.eclipse.microprofile.openapi.OASFactory.createMediaType;
import static org.eclipse.microprofile.openapi.OASFactory.createParameter;
import static org.eclipse.microprofile.openapi.OASFactory.createSchema;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.service.request.Options.Option;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Routes;
import io.quarkus.arc.All;
import io.quarkus.smallrye.openapi.OpenApiFilter;
import jakarta.inject.Singleton;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.PathItem;
import org.eclipse.microprofile.openapi.models.media.Content;
import org.eclipse.microprofile.openapi.models.media.MediaType;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.parameters.Parameter;
import org.eclipse.microprofile.openapi.models.responses.APIResponse;

/** Fills in each route's options and reply, and the keys under which modalities take inputs. */
@Singleton
@OpenApiFilter(stages = OpenApiFilter.RunStage.RUNTIME_STARTUP)
public final class ApiReference implements OASFilter {
  private static final String JSON = "application/json";

  private final List<Route<?, ?>> routes;

  ApiReference(@All List<Routes> all) {
    routes = all.stream().flatMap(some -> some.routes().stream()).toList();
  }

  @Override
  public void filterOpenAPI(OpenAPI document) {
    Schemas schemas = new Schemas(document.getComponents());
    InputKinds.requestKeys().forEach((key, encoding) -> addInput(key, encoding, schemas));
    document.getComponents().removeSchema("ItemValues");
    for (Route<?, ?> route : routes) {
      Operation operation =
          requireNonNull(document.getPaths().getPathItem(route.path()), "no path " + route.path())
              .getOperations()
              .get(PathItem.HttpMethod.valueOf(route.method().name()));
      requireNonNull(operation, "no method for " + route.path());
      route.knownOptions().forEach(option -> addOption(option, operation, schemas));
      if (route.reply() != Void.class) {
        APIResponse reply = operation.getResponses().getAPIResponse("200");
        MediaType json = createMediaType().schema(schemas.describe(route.reply(), createSchema()));
        Content forms = createContent().addMediaType(JSON, json);
        if (reply.getContent() != null) {
          reply.getContent().getMediaTypes().forEach(forms::addMediaType);
        }
        reply.content(forms);
      }
    }
  }

  private static void addInput(String key, InputKind.Encoding encoding, Schemas schemas) {
    Map<String, Schema> named = schemas.components().getSchemas();
    Schema value = Schemas.in(Schemas.in(named, "ItemValues").getProperties(), key);
    if (encoding != InputKind.Encoding.JSON) {
      schemas.describe(String.class, value).minLength(1);
    }
    Schema item = createSchema().addType(Schema.SchemaType.OBJECT);
    Schemas.in(named, "Item").addOneOf(item.addRequired(key).addProperty(key, value));
  }

  /** The operation's own words for an option come first, and then those that operations share. */
  private static void addOption(Option option, Operation operation, Schemas schemas) {
    String name = option.name();
    if (option.type() != Object.class) {
      Parameter parameter =
          requireNonNullElse(operation.getParameters(), List.<Parameter>of()).stream()
              .filter(own -> name.equals(own.getName()))
              .findFirst()
              .orElse(null);
      if (parameter == null) {
        parameter = requireNonNull(schemas.components().getParameters().get(name), "no " + name);
        operation.addParameter(createParameter().ref(name));
      }
      parameter.name(name).in(Parameter.In.QUERY);
      if (option.type() != JsonNode.class) {
        Schema given = requireNonNullElse(parameter.getSchema(), createSchema());
        parameter.schema(describe(option, given, schemas));
      }
    }
    if (operation.getRequestBody() != null && operation.getRequestBody().getRef() == null) {
      Schema body = operation.getRequestBody().getContent().getMediaType(JSON).getSchema();
      if (body.getRef() == null) {
        body.addProperty(name, describe(option, Schemas.in(body.getProperties(), name), schemas));
      }
    }
  }

  private static Schema describe(Option option, Schema given, Schemas schemas) {
    Schema schema = schemas.describe(option.declared(), given);
    return option.type() == int.class || option.type() == Integer.class
        ? schema.defaultValue(option.defaultValue()).minimum(BigDecimal.ONE)
        : schema.defaultValue(option.defaultValue());
  }
}
