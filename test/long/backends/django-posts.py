"""Posts behind each of REST framework's kinds of paging. Takes a database as JSON, and prints its port."""
import json
import sys
from datetime import timedelta
from wsgiref.simple_server import WSGIRequestHandler, make_server

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="for tests only",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    TIME_ZONE=sys.argv[2],
    DATABASES={"default": {**json.loads(sys.argv[1]), "CONN_MAX_AGE": None}},
    MIDDLEWARE=["django.middleware.common.CommonMiddleware"],
    INSTALLED_APPS=["__main__"],
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
        "UNAUTHENTICATED_USER": None,
    },
)
django.setup()

from django.core.wsgi import get_wsgi_application
from django.db import connection, models
from django.urls import include, path
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import filters, pagination, routers, serializers, viewsets


class Tag(models.Model):
    class Meta:
        ordering = ["id"]


class Post(models.Model):
    title = models.CharField(max_length=80)
    note = models.CharField(max_length=80, null=True)
    status = models.CharField(max_length=8, choices=[(name, name) for name in ["draft", "live", "gone"]])
    views = models.IntegerField(null=True)
    price = models.DecimalField(max_digits=6, decimal_places=2, null=True)
    due = models.DateField(null=True)
    created = models.DateTimeField()
    done = models.BooleanField()
    tags = models.ManyToManyField(Tag, blank=True)

    class Meta:
        ordering = ["id"]


class PostSerializer(serializers.ModelSerializer):
    words = serializers.SerializerMethodField()

    def get_words(self, post):
        return len(post.title.split())

    class Meta:
        model = Post
        fields = "__all__"


class PostFilters(FilterSet):
    class Meta:
        model = Post
        fields = json.loads(sys.argv[3])


class ByNumber(pagination.PageNumberPagination):
    page_size, max_page_size, page_size_query_param = 7, 20, "page_size"


class ByOffset(pagination.LimitOffsetPagination):
    default_limit, max_limit = 7, 20


class ByCursor(pagination.CursorPagination):
    page_size, max_page_size, page_size_query_param = 7, 20, "page_size"


class Fixed(pagination.PageNumberPagination):
    page_size = 7


class Plain(viewsets.ModelViewSet):
    queryset = Post.objects.prefetch_related("tags")
    serializer_class = PostSerializer


class Filtered(Plain):
    filter_backends = [DjangoFilterBackend, filters.SearchFilter, filters.OrderingFilter]
    filterset_class = PostFilters
    search_fields = ["title", "^note"]
    ordering_fields = ["id", "title", "note", "views", "price", "due", "created", "done"]


class Author(models.Model):
    name = models.CharField(max_length=20)

    class Meta:
        ordering = ["name"]


class Shelf(models.Model):
    name = models.CharField(max_length=20)


class Book(models.Model):
    title = models.CharField(max_length=20)
    pages = models.IntegerField()
    takes = models.DurationField()
    author = models.ForeignKey(Author, models.CASCADE)
    shelves = models.ManyToManyField(Shelf)

    class Meta:
        ordering = ["id"]


class ShelfSerializer(serializers.ModelSerializer):
    class Meta:
        model = Shelf
        fields = "__all__"


class BookSerializer(serializers.ModelSerializer):
    shelves = ShelfSerializer(many=True)

    class Meta:
        model = Book
        fields = "__all__"


class Books(viewsets.ReadOnlyModelViewSet):
    queryset = Book.objects.all()
    serializer_class = BookSerializer
    pagination_class = Fixed
    filter_backends = Filtered.filter_backends
    filterset_fields = {"shelves__name": ["icontains"]}
    search_fields = ["title", "shelves__name"]
    ordering_fields = ["author", "takes", "pages"]


router = routers.SimpleRouter()
router.register("books", Books)
for name, base, options in [
    ("pages", Filtered, {"pagination_class": ByNumber}),
    ("offsets", Filtered, {"pagination_class": ByOffset}),
    ("cursors", Filtered, {"pagination_class": ByCursor, "ordering": "-created"}),
    ("bare", Filtered, {}),
    ("fixed", Plain, {"pagination_class": Fixed}),
]:
    router.register(name, type(name, (base,), options), basename=name)
urlpatterns = [path("api/", include(router.urls))]


class Quiet(WSGIRequestHandler):
    # One request is served at a time, so an idle connection must not hold the rest up.
    timeout = 1

    def log_message(self, *args):
        pass


with connection.schema_editor() as editor:
    for model in [Tag, Post, Author, Shelf, Book]:
        editor.create_model(model)
for title, author, hours, shelves in [
    ("one", "c", 24, ["red", "blue", "dark red"]),
    ("two", "a", 2, ["blue"]),
    ("two or one", "b", 10, []),
]:
    book = Book.objects.create(
        title=title, pages=hours, takes=timedelta(hours=hours), author=Author.objects.create(name=author)
    )
    book.shelves.set(Shelf.objects.create(name=name) for name in shelves)
for _ in range(4):
    Tag.objects.create()
server = make_server("127.0.0.1", 0, get_wsgi_application(), handler_class=Quiet)
print(server.server_port, flush=True)
server.serve_forever()
