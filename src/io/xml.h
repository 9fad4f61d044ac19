/* One element of an XML file as a small tree, by expat. Nothing outside the file is ever read. */
#ifndef SUBSCALE_IO_XML_H
#define SUBSCALE_IO_XML_H

#include "io/geometry_file.h"

typedef struct XmlElement {
  const char *name;
  const char **attributes; /* name, value, name, value, ..., NULL */
  char *text;              /* all the characters directly inside */
  size_t text_length, text_capacity;
  int line, text_line;
  struct XmlElement *parent, *first_child, *next;
} XmlElement;

/* Counts the elements called `name` that are the root or its children, and returns the one with `number`,
 * from 1, or NULL. The tree lives in the file's scratch arena. */
Status xml_read(GeometryFile *file, const char *name, int number, XmlElement **element, int *count);

/* NULL if the element does not have it. */
const char *xml_attribute(const XmlElement *element, const char *name);

#endif
