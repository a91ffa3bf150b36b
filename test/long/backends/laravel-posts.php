<?php
// A Laravel app in one file, for `php -S`. LARDER_APP_FOLDER holds its database and its sessions.
// Laravel 8 is older than this PHP, which would report much of it as deprecated.
error_reporting(E_ALL & ~E_DEPRECATED);
require 'Illuminate/autoload.php';

use Illuminate\Database\Eloquent\Model;
use Illuminate\Foundation;
use Illuminate\Http\Request;
use Illuminate\Http\Resources\Json\JsonResource;
use Illuminate\Support\Facades\{Auth, DB, Route, Schema};

class User extends Foundation\Auth\User
{
    public $timestamps = false;
    protected $hidden = ['password'];

    public function posts()
    {
        return $this->hasMany(Post::class);
    }
}

class Post extends Model
{
    protected $fillable = ['title', 'status', 'views'];
    protected $hidden = ['user_id'];
    protected $casts = ['views' => 'integer'];
}

class PostResource extends JsonResource
{
}

class Kernel extends Foundation\Http\Kernel
{
    protected $bootstrappers = [Foundation\Bootstrap\BootProviders::class];
    protected $middleware = [
        Foundation\Http\Middleware\TrimStrings::class,
        Foundation\Http\Middleware\ConvertEmptyStringsToNull::class,
    ];
    protected $middlewareGroups = [
        'web' => [
            Illuminate\Cookie\Middleware\EncryptCookies::class,
            Illuminate\Cookie\Middleware\AddQueuedCookiesToResponse::class,
            Illuminate\Session\Middleware\StartSession::class,
            Foundation\Http\Middleware\VerifyCsrfToken::class,
        ],
    ];
    protected $routeMiddleware = ['auth' => Illuminate\Auth\Middleware\Authenticate::class];
}

$folder = getenv('LARDER_APP_FOLDER');
$app = new Foundation\Application($folder);
$app->instance('env', 'production');
$app->instance('config', new Illuminate\Config\Repository([
    'app' => ['key' => str_repeat('k', 32), 'cipher' => 'AES-256-CBC', 'locale' => 'en'],
    'auth' => [
        'defaults' => ['guard' => 'web'],
        'guards' => ['web' => ['driver' => 'session', 'provider' => 'users']],
        'providers' => ['users' => ['driver' => 'eloquent', 'model' => User::class]],
    ],
    'database' => [
        'default' => 'sqlite',
        'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => "$folder/posts.sqlite"]],
    ],
    'logging' => ['default' => 'errors', 'channels' => ['errors' => ['driver' => 'errorlog']]],
    'session' => [
        'driver' => 'file', 'files' => $folder, 'cookie' => 'laravel_session', 'lifetime' => 120,
        'lottery' => [0, 1], 'expire_on_close' => false, 'encrypt' => false, 'path' => '/',
        'domain' => null, 'secure' => false, 'http_only' => true, 'same_site' => 'lax',
    ],
    'view' => ['paths' => [], 'compiled' => $folder],
]));
$app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Foundation\Exceptions\Handler::class);
$app->instance('request', $request = Request::capture());
Illuminate\Support\Facades\Facade::setFacadeApplication($app);
$parts = 'Auth Cookie Database Encryption Filesystem Pagination Session Translation Validation View';
foreach (explode(' ', $parts) as $part) {
    $app->register("Illuminate\\$part\\{$part}ServiceProvider");
}
$app->register(Illuminate\Hashing\HashServiceProvider::class);
$app->register(Foundation\Providers\FoundationServiceProvider::class);

// For the tests alone: they seed the database, read it, and end every session.
Route::post('/test/reset', function (Request $request) use ($folder) {
    file_put_contents("$folder/posts.sqlite", '');
    DB::statement('pragma synchronous = off');
    Schema::create('users', function ($table) {
        $table->id();
        $table->string('name');
        $table->string('password');
        $table->rememberToken();
    });
    Schema::create('posts', function ($table) {
        $table->id();
        $table->foreignId('user_id');
        $table->string('title');
        $table->string('status');
        $table->integer('views');
        $table->timestamps();
    });
    foreach (['ann', 'ben'] as $name) {
        $password = password_hash("password of $name", PASSWORD_BCRYPT, ['cost' => 4]);
        DB::table('users')->insert(compact('name', 'password'));
    }
    DB::table('posts')->insert($request->input('posts'));
});
Route::get('/test/posts', fn () => Post::orderBy('id')->get()->makeVisible('user_id'));
Route::post('/test/expire', fn () => array_map('unlink', glob("$folder/" . str_repeat('?', 40))));

/** The posts of `$owner`, under the paginator and the envelope that the path names. */
function listed(Request $request, User $owner, string $method, string $envelope)
{
    $query = $owner->posts()->when($request->status, fn ($posts, $status) => $posts->where('status', $status));
    if ($request->sort) {
        $query->orderBy(ltrim($request->sort, '-'), $request->sort[0] === '-' ? 'desc' : 'asc');
    }
    $query->orderByDesc('id');
    $posts = $method === 'get' ? $query->get() : $query->$method($request->query('per_page', 4));
    // Half of the lists repeat the query in their links, so that both ways are tried.
    if ($envelope === 'bare') {
        return $posts;
    }
    return PostResource::collection($method === 'get' ? $posts : $posts->withQueryString());
}

Route::get('/open/{method}/{envelope}/posts', fn (Request $request, $method, $envelope) =>
    listed($request, User::find(1), $method, $envelope));

Route::middleware('web')->group(function () {
    Route::get('/sanctum/csrf-cookie', fn () => response()->noContent());
    Route::post('/login', function (Request $request) {
        abort_unless(Auth::attempt($request->only('name', 'password')), 422);
        $request->session()->regenerate();
        return response()->noContent();
    });
    Route::post('/logout', function (Request $request) {
        Auth::logout();
        $request->session()->invalidate();
        $request->session()->regenerateToken();
        return response()->noContent();
    });

    Route::middleware('auth')->prefix('/api')->group(function () {
        Route::get('/user', fn (Request $request) => $request->user());
        Route::post('/rotate', fn (Request $request) => $request->session()->regenerateToken());

        Route::prefix('/{method}/{envelope}/posts')->group(function () {
            $found = fn (Request $request) => $request->user()->posts()->findOrFail($request->route('post'));
            $shown = fn (Request $request, Post $post) =>
                $request->route('envelope') === 'bare' ? $post : new PostResource($post);
            $valid = fn (Request $request, string $need) => $request->validate([
                'title' => "$need|string|max:40",
                'status' => "$need|in:draft,live",
                'views' => "$need|integer",
            ]);
            Route::get('/', fn (Request $request, $method, $envelope) =>
                listed($request, $request->user(), $method, $envelope));
            Route::post('/', fn (Request $request) =>
                $shown($request, $request->user()->posts()->create($valid($request, 'required'))));
            Route::get('/{post}', fn (Request $request) => $shown($request, $found($request)));
            Route::match(['put', 'patch'], '/{post}', fn (Request $request) =>
                $shown($request, tap($found($request))->update($valid($request, 'sometimes'))));
            Route::delete('/{post}', function (Request $request) use ($found) {
                $found($request)->delete();
                return response()->noContent();
            });
        });
    });
});

$kernel = new Kernel($app, $app['router']);
$kernel->terminate($request, $kernel->handle($request)->send());
