"""Serves a page of books with their authors: django_pages.py lazy|eager PAGES PAUSE. See test/integration/pages.py."""
import os
import sys
import time

import django
from django.conf import settings
from django.db import models, transaction

settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}},
                   DEFAULT_AUTO_FIELD="django.db.models.AutoField")
django.setup()


class Author(models.Model):
    name = models.TextField()
    visits = models.IntegerField()

    class Meta:
        app_label, db_table = "library", "authors"


class Book(models.Model):
    author = models.ForeignKey(Author, models.CASCADE)

    class Meta:
        app_label, db_table = "library", "books"


books = Book.objects.order_by("id") if sys.argv[1] == "lazy" else Book.objects.order_by("id").prefetch_related("author")
for page in range(int(sys.argv[2])):
    names = [book.author.name for book in books[:20 + page % 10]]
    with transaction.atomic():
        Author.objects.filter(name=names[-1]).update(visits=models.F("visits") + 1)
    time.sleep(float(sys.argv[3]))
